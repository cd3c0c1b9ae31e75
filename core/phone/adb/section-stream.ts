import type { Readable } from 'node:stream';
import { causeOf, SlipwayError } from '../../errors.ts';
import { MessageError } from '../../errors/message-error.ts';
import { LIMITS } from '../../limits.ts';
import { msg } from '../../text/message.ts';

/** tar can be silent for long while it passes over many files. */
const SILENCE_MS = 120_000;

/** The bytes after `heading`, since warnings may come first. Time that the reader takes does not count as silence. */
export async function* readSection(
  socket: Readable,
  heading: Buffer,
  serial: string,
): AsyncGenerator<Buffer> {
  const watch = (): NodeJS.Timeout =>
    setTimeout(() => socket.destroy(new MessageError(msg('it stalled'))), SILENCE_MS);
  let before: Buffer | undefined = Buffer.alloc(0);
  let timer = watch();
  try {
    for await (let chunk of socket as AsyncIterable<Buffer>) {
      if (before) {
        before = Buffer.concat([before, chunk]);
        const at = before.indexOf(heading);
        if (at < 0 && before.length > LIMITS.phoneOutputBytes)
          throw new MessageError(msg('its answer makes no sense'));
        if (at < 0) continue;
        [chunk, before] = [before.subarray(at + heading.length), undefined];
      }
      clearTimeout(timer);
      yield chunk;
      timer = watch();
    }
    if (before) throw new MessageError(msg('its answer was cut short'));
  } catch (cause) {
    throw new SlipwayError(
      'disconnected',
      msg('The link to {serial} broke: {cause}.', { serial, cause: causeOf(cause) }),
      { cause },
    );
  } finally {
    clearTimeout(timer);
  }
}
