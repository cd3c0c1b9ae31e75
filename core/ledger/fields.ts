import * as z from 'zod';
import { SlipwayError } from '../errors.ts';
import { type Message, msg } from '../text/message.ts';
import type { Fields } from './record.ts';

export const IMEI = 'imei';

const MAX_FIELDS = 50;
const MAX_VALUE_LENGTH = 200;
const NAME = /^\p{L}[\p{L}\p{M}\p{N}_. -]{0,39}$/u;

/** For a request. `checkFields` says what is wrong with one. */
export const fieldsSchema = z
  .record(z.string(), z.string())
  .describe('Text by name, such as `imei` or `ticket`. It is kept in the record, and the history finds it.');

/** A phone with two SIM cards has `imei` and `imei2`. */
export function isImeiField(name: string): boolean {
  return /^imei\d?$/i.test(name);
}

/**
 * 15 digits, of which the last is the Luhn check digit of the others. A prototype's test IMEI begins with 00, and may
 * have the spare digit 0 in that place, as a phone sends it to the network.
 */
export function isImei(text: string): boolean {
  if (/^00\d{12}0$/.test(text)) return true;
  const digits = [...text].map((digit, at) => Number(digit) * (at % 2 === 1 ? 2 : 1));
  return (
    /^\d{15}$/.test(text) && digits.reduce((sum, value) => sum + value - (value > 9 ? 9 : 0), 0) % 10 === 0
  );
}

/** The field as it is kept. A label prints an IMEI in groups, and a scanner adds a line break. */
function tidy(givenName: string, givenValue: string): [name: string, value: string] {
  const [name, value] = [givenName.trim().normalize(), givenValue.trim().normalize()];
  return isImeiField(name) ? [name.toLowerCase(), value.replace(/[\s/-]/g, '')] : [name, value];
}

/** Why a field cannot be kept, where it cannot. An empty value can: it removes the field. */
export function fieldProblem(givenName: string, givenValue: string): Message | undefined {
  const [name, value] = tidy(givenName, givenValue);
  if (!NAME.test(name))
    return msg('"{name}" cannot name a field. Begin with a letter, and use at most 40 letters and digits.', {
      name,
    });
  if (value.length > MAX_VALUE_LENGTH || /\p{Cc}/u.test(value))
    return msg('The field {name} takes one line of at most {length} characters.', {
      name,
      length: MAX_VALUE_LENGTH,
    });
  if (!isImeiField(name) || value === '' || isImei(value)) return undefined;
  return /^\d{15}$/.test(value)
    ? msg('{value} is not an IMEI, because its check digit is wrong. Type or scan it again.', { value })
    : msg('{value} is not an IMEI. An IMEI has 15 digits.', { value });
}

/** Fields from a person or a program, as they are kept. Throws for a wrong one. */
export function checkFields(given: Fields): Fields {
  const entries = Object.entries(given);
  const problem =
    entries.length > MAX_FIELDS
      ? msg('A job takes at most {most} fields.', { most: MAX_FIELDS })
      : entries.map(([name, value]) => fieldProblem(name, value)).find(Boolean);
  if (problem) throw new SlipwayError('usage', problem, { remedy: msg('Correct the field, and try again.') });
  return Object.fromEntries(entries.map(([name, value]) => tidy(name, value)));
}

/** The same, for fields that go to every job of an order. */
export function checkOrderFields(given: Fields = {}, isForOnePhone: boolean): Fields {
  const fields = checkFields(given);
  if (isForOnePhone || !Object.keys(fields).some(isImeiField)) return fields;
  throw new SlipwayError('usage', msg('An IMEI belongs to one phone, and this order may take several.'), {
    remedy: msg('Name one phone, or add the IMEI to each job afterwards.'),
  });
}

/** A later value replaces an earlier one, and an empty one removes it. Undefined where none is left. */
export function mergeFields(...all: (Fields | undefined)[]): Fields | undefined {
  const merged = new Map(all.flatMap((fields) => Object.entries(fields ?? {})));
  const left = [...merged].filter(([, value]) => value !== '');
  return left.length > 0 ? Object.fromEntries(left) : undefined;
}
