// XZ Embedded as WebAssembly, from xz-decompress. The package's own stream class cannot be used: it lets one
// stream run at a time in a process, so a reader that waits for another would wait for good.
import xzDecompress from 'xz-decompress';
import { MessageError } from '../../errors/message-error.ts';
import { type Message, msg } from '../../text/message.ts';

interface Engine {
  readonly memory: { readonly buffer: ArrayBuffer };
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

interface Loader {
  _getModuleInstance(): Promise<void>;
  _moduleInstance?: { readonly exports: Engine };
}

/** The words of a context. */
const FIELD = { bufferSize: 0, input: 1, inputUsed: 2, output: 4, outputLength: 5 };
const [OK, STREAM_END] = [0, 1];
const FAILURES: Record<number, Message> = {
  3: msg('there is not enough memory'),
  4: msg('its dictionary is larger than 64 MiB'),
  5: msg('it is not an xz file'),
  6: msg('it has a filter or a check that Slipway cannot read on this computer'),
  8: msg('it is cut short'),
};

const loader = xzDecompress.XzReadableStream as unknown as Loader;

/** Decodes one file, in memory of its own that goes when it does. */
export class Decoder implements Disposable {
  readonly #engine: Engine;
  readonly #context: number;

  static async create(): Promise<Decoder> {
    await loader._getModuleInstance();
    if (!loader._moduleInstance) throw new Error('xz-decompress did not load');
    return new Decoder(loader._moduleInstance.exports);
  }

  private constructor(engine: Engine) {
    this.#engine = engine;
    this.#context = engine.create_context();
  }

  *decode(chunk: Uint8Array): Generator<Buffer> {
    const size = this.#read('bufferSize');
    for (let at = 0; at < chunk.length; at += size) {
      const input = chunk.subarray(at, at + size);
      this.#memory.set(input, this.#read('input'));
      this.#engine.supply_input(this.#context, input.length);
      while (this.#read('inputUsed') < input.length) yield* this.#step();
    }
  }

  /** No input means that the file ends here. The engine fails by itself where it then cannot go on. */
  *finish(): Generator<Buffer> {
    this.#engine.supply_input(this.#context, 0);
    for (let result = OK; result !== STREAM_END;) result = yield* this.#step();
  }

  [Symbol.dispose](): void {
    if (loader._moduleInstance?.exports === this.#engine) loader._moduleInstance = undefined;
  }

  *#step(): Generator<Buffer, number> {
    const result = this.#engine.get_next_output(this.#context);
    if (result !== OK && result !== STREAM_END)
      throw new MessageError(FAILURES[result] ?? msg('it is damaged'));
    const length = this.#read('outputLength');
    if (length > 0) yield Buffer.copyBytesFrom(this.#memory, this.#read('output'), length);
    this.#memory.writeUInt32LE(0, this.#context + 4 * FIELD.outputLength);
    return result;
  }

  #read(field: keyof typeof FIELD): number {
    return this.#memory.readUInt32LE(this.#context + 4 * FIELD[field]);
  }

  /** It moves as it grows, so no view of it is kept. */
  get #memory(): Buffer {
    return Buffer.from(this.#engine.memory.buffer);
  }
}
