import { SlipwayError } from '../../errors.ts';
import { msg } from '../../text/message.ts';

/** The codec is a native module, so only a command that needs it loads it. */
export async function loadLzma(): Promise<typeof import('@napi-rs/lzma')> {
  try {
    return await import('@napi-rs/lzma');
  } catch (cause) {
    throw new SlipwayError('usage', msg('The xz library for this computer is not installed.'), {
      cause,
      remedy: msg('Install Slipway again, and allow its install script.'),
    });
  }
}

/** Its streams give plain byte arrays, though its types say Buffer. */
export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
