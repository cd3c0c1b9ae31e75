import * as z from 'zod';
import { SlipwayError } from '../errors.ts';
import { type LineOrder, lineOrderSchema } from '../order/line-order.ts';
import { type Order, withoutPassword } from '../order/order.ts';
import type { Records } from '../store/records.ts';
import { list, type Message, msg, withTerminalText } from '../text/message.ts';
import { validate } from '../text/validate.ts';

/** An order with its allow-lists. `secrets` names the fields that were left out, and must be given at each start. */
export const savedOrderSchema = lineOrderSchema.extend({ secrets: z.array(z.string()) });

export type SavedOrder = z.infer<typeof savedOrderSchema>;

export const secretsSchema = z.strictObject({
  password: z.string().max(200).optional(),
  passphrase: z.string().max(1000).optional(),
  unlockCode: z.string().max(200).optional(),
});

export type Secrets = z.infer<typeof secretsSchema>;

const MAX_NAME = 100;

/** It replaces an order with the same name. What a record would hide is not stored. */
export function saveOrder(saved: Records<SavedOrder>, given: string, task: LineOrder): SavedOrder {
  const name = given.trim();
  if (name === '' || name.length > MAX_NAME)
    throw new SlipwayError('usage', msg('The name of the order is empty or too long.'), {
      remedy: msg('Give it a name of 1 to {most} characters.', { most: MAX_NAME }),
    });
  const hidden = new Map(Object.entries(withoutPassword(task.order)));
  const fields = Object.entries(task.order);
  const isSecret = ([key, value]: [string, unknown]): boolean => hidden.get(key) !== value;
  const order = Object.fromEntries(fields.filter((field) => !isSecret(field))) as Order;
  const stored = { ...task, order, secrets: fields.filter(isSecret).map(([key]) => key) };
  saved.set(name, stored);
  return stored;
}

function savedOrderNamed(saved: Records<SavedOrder>, name: string): SavedOrder {
  const found = saved.get(name.trim());
  if (found) return found;
  const names = [...saved.all().keys()];
  throw new SlipwayError('usage', msg('No saved order has the name {name}.', { name }), {
    remedy:
      names.length > 0
        ? msg('Choose one of these: {names}.', { names: list(names) })
        : withTerminalText(msg('Save an order first.'), 'Save one first, with `slipway order save`.'),
  });
}

export function removeOrder(saved: Records<SavedOrder>, name: string): void {
  savedOrderNamed(saved, name);
  saved.delete(name.trim());
}

/** A saved order as it is run. It takes exactly the secrets that it was saved with, so that its name means one thing. */
export function orderToRun(saved: Records<SavedOrder>, name: string, given: Secrets = {}): LineOrder {
  const { secrets, order, ...allowed } = savedOrderNamed(saved, name);
  const values = Object.entries(given).filter(([, value]) => value !== undefined);
  const keys = values.map(([key]) => key);
  const missing = secrets.find((key) => !keys.includes(key));
  if (missing !== undefined) throw missingSecret(name, missing);
  if (keys.length > secrets.length)
    throw new SlipwayError('usage', msg('The order {name} takes no such password or code.', { name }), {
      remedy: msg('Leave it out, or save the order again with it.'),
    });
  return validate(
    { ...allowed, order: { ...order, ...Object.fromEntries(values) } },
    lineOrderSchema,
    msg('The order'),
  );
}

function missingSecret(name: string, key: string): SlipwayError {
  const needs = new Map<string, [Message, string]>([
    [
      'unlockCode',
      [msg('The order {name} needs an unlock code, which is never saved.', { name }), '--unlock-code'],
    ],
    [
      'passphrase',
      [
        msg('The order {name} needs a passphrase for its backups, which is never saved.', { name }),
        '--passphrase-file',
      ],
    ],
  ]);
  const [message, flag] = needs.get(key) ?? [
    msg('The order {name} sets a password, which is never saved.', { name }),
    '--password-file',
  ];
  const remedy = withTerminalText(
    msg('Type it each time you start the order.'),
    `Give it each time you start the order: with ${flag}, or in a request as secrets.${key}.`,
  );
  return new SlipwayError('usage', message, { remedy });
}
