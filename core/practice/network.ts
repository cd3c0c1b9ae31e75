import { Emitter } from '../async/emitter.ts';
import { sleep } from '../async/wait.ts';
import { KiB } from '../limits.ts';
import type { Source } from '../repository/source.ts';
import type { Pace } from './traits.ts';

const SLICE = 16 * KiB;

/** Makes a folder deliver its payloads like a network: slowly, and not at all while it is cut. */
export class PracticeNetwork {
  readonly #changed = new Emitter();
  readonly #pace: Pace;
  #isCut = false;

  constructor(pace: Pace) {
    this.#pace = pace;
  }

  get isCut(): boolean {
    return this.#isCut;
  }

  setCut(isCut: boolean): void {
    this.#isCut = isCut;
    this.#changed.emit();
  }

  carry(source: Source): Source {
    const { msPerKiB } = this.#pace;
    const whole = (signal: AbortSignal): Promise<unknown> => this.#changed.until(() => !this.#isCut, signal);
    return {
      address: source.address,
      document: (path, request) => source.document(path, request),
      lacks: (file) => source.lacks(file),
      close: () => source.close(),
      async *payload(file, offset, signal) {
        for await (const chunk of source.payload(file, offset, signal)) {
          for (let at = 0; at < chunk.length; at += SLICE) {
            const slice = chunk.subarray(at, at + SLICE);
            await sleep((slice.length / KiB) * msPerKiB * 0.6, signal);
            await whole(signal);
            signal.throwIfAborted();
            yield slice;
          }
        }
      },
    };
  }
}
