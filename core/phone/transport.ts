import type { Emitter } from '../async/emitter.ts';
import { type Problem, remedyFor, SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';
import type { Bootloader, FileSystem } from './bootloader.ts';
import type { Mode, Session } from './session.ts';
import type { Trace } from './trace.ts';

export type PhoneState = Mode | 'bootloader' | 'unauthorized' | 'no-permissions' | 'offline';

/** One connection of a phone, as far as can be told without talking to it. */
export interface Attachment {
  /** A label, not an identity: phones may share one, and one phone may have several. */
  readonly serial: string;
  readonly state: PhoneState;
  /** The USB path, such as `1-2.3`. With several adb servers, `HOST:PORT/1-2.3`. */
  readonly port?: string;
  /** It is a recovery that answers nothing but `sideload`, so its state is `offline`. */
  readonly awaitsSideload?: boolean;
  /** Names this connection. It ends when the phone leaves or changes its state. */
  readonly connection: string;
}

/** How another program reaches one connection with adb. */
export interface AdbTarget {
  /** `HOST:PORT`. */
  readonly server: string;
  /** Old adb servers give none. */
  readonly transportId?: string;
}

/** A package for recovery to install. */
export interface Sideload {
  readonly path: string;
  /** Called for each block, with about the share that is done. */
  readonly onProgress: (share: number) => void;
}

/** A way to reach phones: adb servers, fastboot, or the practice bench. */
export interface Transport {
  readonly changed: Emitter;
  /** Why phones cannot be seen at the moment, where that is so. */
  readonly problem: Problem | undefined;
  /** Begins to watch, and resolves with the first list. Where it throws, it keeps trying all the same. */
  start(): Promise<void>;
  list(): readonly Attachment[];
  /** Every request of the session goes to this connection, or fails. */
  open(attachment: Attachment, mode: Mode, trace?: Trace): Session;
  /** Gives false where recovery says that it failed. Older recoveries never say so. */
  sideload?(attachment: Attachment, sideload: Sideload, trace: Trace, signal: AbortSignal): Promise<boolean>;
  adbTargetOf?(connection: string): AdbTarget | undefined;
  readonly bootloaders?: Bootloaders;
  close(): Promise<void>;
}

/** The part of a transport that reaches bootloaders. */
export interface Bootloaders {
  /** None is listed before this. It resolves with the first list, which is empty where there is no fastboot. */
  watch(): Promise<void>;
  /** Looks more often, until the result is disposed of. */
  hurry(): Disposable;
  /** Throws unless there is a fastboot that runs, and one that can make each of these. */
  require(fileSystems: readonly FileSystem[]): Promise<void>;
  /** `ownSerial` says that no other phone can answer to its serial. */
  openBootloader(attachment: Attachment, ownSerial: boolean, trace: Trace): Bootloader;
}

export function modeOf(attachment: Attachment | undefined): Mode | undefined {
  return attachment?.state === 'booted' || attachment?.state === 'recovery' ? attachment.state : undefined;
}

/** Over adb, or by fastboot. */
export function canBeRead(attachment: Attachment | undefined): boolean {
  return modeOf(attachment) !== undefined || attachment?.state === 'bootloader';
}

/** Why a phone cannot be talked to. */
export function unreachable(serial: string, attachment: Attachment | undefined): SlipwayError {
  switch (attachment?.state) {
    case 'unauthorized':
      return new SlipwayError('unauthorized', msg('{serial} has not allowed this computer.', { serial }));
    case 'no-permissions':
      return new SlipwayError(
        'no-permissions',
        msg('This user may not open the USB device of {serial}.', { serial }),
      );
    case 'bootloader':
      return new SlipwayError('disconnected', msg('{serial} is in its bootloader.', { serial }), {
        remedy: remedyFor('disconnected', 'inBootloader'),
      });
    case undefined:
      return new SlipwayError('disconnected', msg('{serial} is not attached.', { serial }));
    default:
      return new SlipwayError('disconnected', msg('{serial} is attached, but does not answer.', { serial }));
  }
}
