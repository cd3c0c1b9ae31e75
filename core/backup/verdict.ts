import { remedyFor, SlipwayError } from '../errors.ts';
import type { Packed } from '../phone/data-partition.ts';
import { list, msg, sentences } from '../text/message.ts';
import { areasOf } from './paths.ts';

/** What came of one run of the phone's tar, on both sides of the cable. */
export interface Copy {
  readonly packed: Packed;
  /** Of the bytes that arrived. */
  readonly md5: string;
  /** They are a tar archive that comes to its end. */
  readonly isValid: boolean;
  /** The paths that were asked for, and have no entry. */
  readonly absent: readonly string[];
  /** The phone has fscrypt set up, so a file that root cannot open is taken to be encrypted. */
  readonly hasEncryption: boolean;
}

/** A socket holds nothing. BusyBox and GNU tar say that they ignore it, and toybox gives its type in octal. */
const SOCKET = /: socket ignored$|unknown file type '140000'$/;
/** On a started phone, programs go on writing. */
const IN_USE = /: (file changed as we read it|File removed before we read it)$/;
const SUMMARY = /^tar: (error exit delayed|Exiting with failure status|had errors)/;
const NO_KEY = /Required key not available/;

/** Why a copy is not all of the data, where it is not. No message holds the name of a file. */
export function whyIncomplete({
  packed,
  md5,
  isValid,
  absent,
  hasEncryption,
}: Copy): SlipwayError | undefined {
  const lines = packed.complaints.split('\n').filter((line) => line.trim() && !SUMMARY.test(line));
  const faults = lines.filter((line) => !SOCKET.test(line) && !IN_USE.test(line));
  if (faults.length > 0) {
    const missing = msg(
      'The phone could not read some files or folders in {folders}, so no backup was kept.',
      {
        folders: list(areasOf(faults), 'and'),
      },
    );
    const isEncrypted = faults.some((line) => NO_KEY.test(line) || (hasEncryption && /denied/.test(line)));
    if (!isEncrypted) return new SlipwayError('backup-incomplete', missing);
    const why = msg('They are encrypted. Only the started and unlocked phone can read them.');
    return new SlipwayError('backup-incomplete', sentences(missing, why), {
      remedy: remedyFor('backup-incomplete', 'encrypted'),
    });
  }
  if (packed.status !== 0 && !(packed.status === 1 && lines.length > 0)) {
    const message = msg("The phone's tar program stopped with status {status}, so no backup was kept.", {
      status: packed.status,
    });
    return new SlipwayError('backup-incomplete', message);
  }
  if (packed.md5 !== md5 || !isValid) {
    return new SlipwayError('backup-incomplete', msg('The data was damaged on its way from the phone.'), {
      remedy: remedyFor('backup-incomplete', 'changedOnTheWay'),
    });
  }
  if (absent.length === 0) return undefined;
  const folders = list(areasOf(absent), 'and');
  return new SlipwayError('backup-incomplete', msg('The phone sent nothing of {folders}.', { folders }));
}
