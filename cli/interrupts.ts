import { SlipwayError } from '../core/errors.ts';

export const EXIT = { ok: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** The launcher forwards a signal that the whole process group has already had. */
const ECHO_MS = 300;

/** Ctrl-C and its kin. Each one aborts the next signal that was handed out; one more ends the process. */
export class Interrupts {
  /** Aborted by the first. */
  readonly first: AbortSignal;
  readonly #waiting: AbortController[] = [];
  #lastAt = -Infinity;

  constructor() {
    this.first = this.next();
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => this.#receive());
  }

  /** For a command that stops in steps. */
  next(): AbortSignal {
    const controller = new AbortController();
    this.#waiting.push(controller);
    return controller.signal;
  }

  #receive(): void {
    if (performance.now() - this.#lastAt < ECHO_MS) return;
    this.#lastAt = performance.now();
    const controller = this.#waiting.shift();
    if (!controller) process.exit(EXIT.interrupted);
    controller.abort(new SlipwayError('cancelled', 'Interrupted.'));
  }
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
  );
}
