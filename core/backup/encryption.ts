import { createMessage, decrypt, encrypt, type PartialConfig, readMessage } from 'openpgp';
import { remedyFor, SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';
import { asDamaged } from './format.ts';

const config: PartialConfig = {
  // The form that every gpg opens, with as much work for each guess of the passphrase as that form allows.
  aeadProtect: false,
  s2kIterationCountByte: 255,
  // Else all of a backup is held in memory until its last byte. A restore checks the whole file before it uses any.
  allowUnauthenticatedStream: true,
};

/** An OpenPGP message, as `gpg --symmetric` makes it. */
export function encrypted(plain: AsyncIterable<Buffer>, passphrase: string): AsyncGenerator<Buffer> {
  return through(plain, async (binary) => {
    const message = await createMessage({ binary });
    return encrypt({ message, passwords: [passphrase], format: 'binary', config });
  });
}

export async function* decrypted(
  file: AsyncIterable<Buffer>,
  passphrase: string,
  path: string,
): AsyncGenerator<Buffer> {
  try {
    yield* through(file, async (binaryMessage) => {
      const message = await readMessage({ binaryMessage, config });
      const opened = decrypt({ message, passwords: [passphrase], format: 'binary', config });
      return (await opened.catch((cause: unknown) => Promise.reject(wrongPassphrase(path, cause))))
        .data as unknown;
    });
  } catch (cause) {
    throw asDamaged(cause, path);
  }
}

function wrongPassphrase(path: string, cause: unknown): SlipwayError {
  return new SlipwayError('bad-backup', msg('The passphrase does not open {path}.', { path }), {
    cause,
    remedy: remedyFor('bad-backup', 'passphrase'),
  });
}

/** openpgp leaves rejections unhandled when its input fails, so the input just ends, and its error is thrown here. */
async function* through(
  source: AsyncIterable<Buffer>,
  transform: (input: ReadableStream<Uint8Array>) => Promise<unknown>,
): AsyncGenerator<Buffer> {
  let failure: { error: unknown } | undefined;
  async function* input(): AsyncGenerator<Uint8Array> {
    try {
      yield* source;
    } catch (error) {
      failure = { error };
    }
  }
  const streams = ReadableStream as unknown as typeof import('node:stream/web').ReadableStream;
  try {
    const output = await transform(streams.from(input()) as ReadableStream<Uint8Array>);
    for await (const { buffer, byteOffset, length } of output as AsyncIterable<Uint8Array>)
      yield Buffer.from(buffer, byteOffset, length);
  } catch (error) {
    failure ??= { error };
  }
  if (failure) throw failure.error;
}
