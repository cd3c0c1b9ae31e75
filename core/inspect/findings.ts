import { type ErrorCode, systemCode, toSlipwayError } from '../errors.ts';
import { type Message, msg } from '../text/message.ts';
import { type Beside, worded } from '../text/worded.ts';

/** Something that is broken. */
export interface Finding extends Beside<'message'> {
  /** Within the tree, or the name of the file that was inspected. */
  readonly path: string;
  readonly code: ErrorCode;
  readonly message: string;
}

/** Gathers every fault, where a client would stop at the first. */
export class Findings {
  readonly all: Finding[] = [];
  readonly #signal: AbortSignal;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  add(path: string, code: ErrorCode, message: Message): void {
    const finding = { path, code, ...worded({ message }) };
    if (!this.all.some((known) => known.path === path && known.message === finding.message)) {
      this.all.push(finding);
    }
  }

  /** Gives undefined where the check failed. */
  async attempt<T>(path: string, check: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await check();
    } catch (error) {
      this.#signal.throwIfAborted();
      const { code, messageMsg } = toSlipwayError(error);
      const isSignature = error instanceof Error && 'path' in error && String(error.path).endsWith('.asc');
      const missing = isSignature
        ? msg('The signature of {path} is missing.', { path })
        : msg('{path} is missing.', { path });
      this.add(path, code, systemCode(error) === 'ENOENT' ? missing : messageMsg);
      return undefined;
    }
  }
}
