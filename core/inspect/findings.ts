import { type ErrorCode, problemOf, systemCode } from '../errors.ts';

/** Something that is broken. */
export interface Finding {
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

  add(path: string, code: ErrorCode, message: string): void {
    if (!this.all.some((known) => known.path === path && known.message === message)) {
      this.all.push({ path, code, message });
    }
  }

  /** Gives undefined where the check failed. */
  async attempt<T>(path: string, check: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await check();
    } catch (error) {
      this.#signal.throwIfAborted();
      const { code, message } = problemOf(error);
      const isSignature = error instanceof Error && 'path' in error && String(error.path).endsWith('.asc');
      const missing = `${isSignature ? `The signature of ${path}` : path} is missing.`;
      this.add(path, code, systemCode(error) === 'ENOENT' ? missing : message);
      return undefined;
    }
  }
}
