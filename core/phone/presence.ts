import { SlipwayError } from '../errors.ts';
import { type Attachment, type Mode, modeOf, type PhoneSource } from './phone.ts';

/** Why a phone cannot be talked to. */
export function unreachable(serial: string, attachment: Attachment | undefined): SlipwayError {
  switch (attachment?.state) {
    case 'unauthorized':
      return new SlipwayError('unauthorized', `${serial} has not allowed this computer.`);
    case 'no-permissions':
      return new SlipwayError('no-permissions', `This user may not open the USB device of ${serial}.`);
    case 'duplicate':
      return new SlipwayError('duplicate-serial', `More than one attached phone has the serial ${serial}.`);
    case undefined:
      return new SlipwayError('disconnected', `${serial} is not attached.`);
    default:
      return new SlipwayError('disconnected', `${serial} is attached, but does not answer.`);
  }
}

/** Waits until a phone can be talked to, in `mode` if one is given. */
export function reachable(
  phones: PhoneSource,
  serial: string,
  signal: AbortSignal,
  timeoutMs: number,
  mode?: Mode,
): Promise<boolean> {
  const there = (): boolean => {
    const now = modeOf(phones.find(serial));
    return mode ? now === mode : now !== undefined;
  };
  return phones.changed.until(there, signal, timeoutMs);
}
