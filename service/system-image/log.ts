import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, remedyFor, SlipwayError } from '../../core/errors.ts';
import { printableLine } from '../../core/text/printable.ts';

export const LOG_LEVELS = ['debug', 'info', 'warning', 'error', 'critical'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogOptions {
  readonly file?: string;
  readonly level?: LogLevel;
}

/** The log of `[system] logfile`. Each -v lowers its level, and any -v shows it on the console too. */
export class Log {
  readonly #least: number;
  readonly #show: (line: string) => void;
  readonly #verbose: boolean;
  #file: string | undefined;

  constructor({ file, level = 'info' }: LogOptions, verbosity: number, show: (line: string) => void) {
    const asked = verbosity === 0 ? level : verbosity === 1 ? 'info' : 'debug';
    this.#least = Math.min(LOG_LEVELS.indexOf(level), LOG_LEVELS.indexOf(asked));
    this.#verbose = verbosity > 0;
    this.#show = show;
    this.#file = file;
    if (file !== undefined) create(file);
  }

  write(level: LogLevel, text: string): void {
    if (LOG_LEVELS.indexOf(level) < this.#least) return;
    const line = `${new Date().toJSON()} [${process.pid}] ${level.toUpperCase()} ${printableLine(text)}`;
    if (this.#verbose) this.#show(line);
    try {
      if (this.#file !== undefined) appendFileSync(this.#file, `${line}\n`);
    } catch (error) {
      // A full disk must not end a job in the middle.
      this.#file = undefined;
      this.#show(`The log file is no longer written: ${messageOf(error)}`);
    }
  }
}

function create(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    appendFileSync(file, '');
  } catch (cause) {
    throw new SlipwayError('host-storage', `The log file cannot be written: ${messageOf(cause)}.`, {
      remedy: remedyFor('host-storage', 'logFile'),
      cause,
    });
  }
}
