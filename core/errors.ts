import { BACKUP_ERRORS } from './errors/backup.ts';
import type { Advice, CatalogueEntry } from './errors/entry.ts';
import { INSTALL_ERRORS } from './errors/install.ts';
import { MessageError } from './errors/message-error.ts';
import { PHONE_ERRORS } from './errors/phone.ts';
import { SERVER_ERRORS } from './errors/server.ts';
import { STATION_ERRORS } from './errors/station.ts';
import { SYSTEM_CAUSES } from './errors/system-causes.ts';
import { TRUST_ERRORS } from './errors/trust.ts';
import {
  english,
  type Message,
  msg,
  type Text,
  toMessage,
  verbatim,
  withTerminalText,
} from './text/message.ts';
import { type Beside, textOf, worded } from './text/worded.ts';

/** Every error code, with its title and its remedies. Only a `usage` error words its remedy where it is thrown. */
export const ERRORS = {
  ...SERVER_ERRORS,
  ...TRUST_ERRORS,
  ...PHONE_ERRORS,
  ...INSTALL_ERRORS,
  ...BACKUP_ERRORS,
  ...STATION_ERRORS,
};

export type ErrorCode = keyof typeof ERRORS;

type CaseOf<Code extends ErrorCode> = (typeof ERRORS)[Code] extends { cases: infer Cases }
  ? keyof Cases & string
  : never;

/** The remedy for one cause of an error, where the code's usual remedy would not help. */
export function remedyFor<Code extends ErrorCode>(code: Code, name: CaseOf<Code>): Message {
  const entry: CatalogueEntry = ERRORS[code];
  return remedyIn(entry.cases?.[name] ?? entry);
}

export function remedyIn({ remedy, inWindow }: Advice): Message {
  return inWindow ? withTerminalText({ key: inWindow }, remedy) : { key: remedy };
}

export function allAdvice(): Advice[] {
  return Object.values<CatalogueEntry>(ERRORS).flatMap((entry) => [
    entry,
    ...Object.values(entry.cases ?? {}),
  ]);
}

export interface Problem extends Beside<'message' | 'remedy'> {
  readonly code: ErrorCode;
  readonly title: string;
  readonly message: string;
  readonly remedy: string;
}

/** What to do. A job's English remedy begins with what became of the data, which this leaves out. */
export function remedyOf({ remedy, remedyMsg }: Pick<Problem, 'remedy' | 'remedyMsg'>): Message {
  if (remedyMsg) return remedyMsg;
  // The record is from before messages were stored.
  const [advice] = allAdvice()
    .filter((known) => remedy.endsWith(known.remedy))
    .sort((a, b) => b.remedy.length - a.remedy.length);
  return advice ? remedyIn(advice) : toMessage(remedy);
}

export class SlipwayError extends MessageError {
  readonly code: ErrorCode;
  readonly remedy: string;
  readonly remedyMsg: Message;

  constructor(code: ErrorCode, message: Text, options: { remedy?: Text; cause?: unknown } = {}) {
    super(toMessage(message), { cause: options.cause });
    this.code = code;
    this.remedyMsg = toMessage(options.remedy ?? remedyIn(ERRORS[code]));
    this.remedy = english(this.remedyMsg);
  }

  toJSON(): Problem {
    return {
      code: this.code,
      title: ERRORS[this.code].title,
      ...worded({ message: this.messageMsg }),
      remedy: this.remedy,
      remedyMsg: this.remedyMsg,
    };
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SlipwayError {
  return error instanceof SlipwayError && codes.includes(error.code);
}

/** The `code` of a Node error, such as ENOENT, or '' where there is none. */
export function systemCode(error: unknown): string {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : '';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || systemCode(error) : String(error);
}

/** What went wrong, as a value for another message. */
export function causeOf(error: unknown): Message {
  if (error instanceof MessageError) return error.messageMsg;
  const plain = SYSTEM_CAUSES[systemCode(error)];
  return plain ? withTerminalText(plain, messageOf(error)) : verbatim(messageOf(error));
}

/** The error that a problem was made from, to throw it again. */
export function errorOf(problem: Problem): SlipwayError {
  return new SlipwayError(problem.code, textOf(problem, 'message'), { remedy: textOf(problem, 'remedy') });
}

/** Gives anything that was thrown its place in the catalogue. */
export function toSlipwayError(error: unknown): SlipwayError {
  if (error instanceof SlipwayError) return error;
  const code = classify(error);
  return new SlipwayError(code, withTerminalText(sentenceFor(error, code), messageOf(error)), {
    cause: error,
  });
}

function sentenceFor(error: unknown, code: ErrorCode): Message {
  if (code === 'cancelled') return msg('The work was cancelled.');
  const cause = causeOf(error);
  return error instanceof Error && 'path' in error
    ? msg('{path} cannot be used: {cause}.', { path: String(error.path), cause })
    : msg('Something went wrong: {cause}', { cause });
}

export function problemOf(error: unknown): Problem {
  return toSlipwayError(error).toJSON();
}

function classify(error: unknown): ErrorCode {
  const code = systemCode(error);
  if (!(error instanceof Error)) return 'internal';
  if (error.name === 'AbortError') return 'cancelled';
  if (code === 'ENOSPC' || code === 'EDQUOT' || /disk is full/.test(error.message)) return 'host-disk-full';
  return code === 'ERR_SQLITE_ERROR' || 'path' in error ? 'host-storage' : 'internal';
}
