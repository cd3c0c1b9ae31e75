import { stat } from 'node:fs/promises';
import { type CheckedBackup, checkBackup } from '../backup/check.ts';
import { type BackupDescription, isOfPhone } from '../backup/description.ts';
import { CONTAINER_CACHE, isSwitch, isWithin, OF_ONE_PHONE } from '../backup/paths.ts';
import { type BackupSource, readDescription } from '../backup/read.ts';
import type { JobContext } from '../job/context.ts';
import type { Phone } from '../phone/phone.ts';
import { channelOf, type KnownPhone } from '../plan/model.ts';
import { compareReleases, seriesOf } from '../plan/releases.ts';
import { type Message, msg } from '../text/message.ts';
import { NOT_THE_OWNERS } from './spared.ts';

/** A checked backup, and what it is to do to one phone. */
export interface RestorePlan extends CheckedBackup {
  readonly source: BackupSource;
  /** What is unpacked. */
  readonly paths: readonly string[];
  /** What the phone keeps as it is, whatever the backup holds. */
  readonly kept: readonly string[];
}

/** Reads and checks the whole backup. It does not touch the phone. */
export async function planRestore(phone: Phone, source: BackupSource, job: JobContext): Promise<RestorePlan> {
  const { signal, report } = job;
  const description = await readDescription(source);
  const kept = [
    ...NOT_THE_OWNERS,
    CONTAINER_CACHE,
    ...description.paths.filter(isSwitch),
    ...(isOfPhone(description, phone.known) ? [] : OF_ONE_PHONE),
  ];
  const { size } = await stat(source.path);
  const onProgress = (bytes: number): void => report.progress('checking', Math.min(bytes, size), size);
  const checked = await checkBackup(source, { skip: kept, signal, onProgress });
  return {
    ...checked,
    source,
    kept,
    paths: checked.description.paths.filter((path) => !isWithin(path, kept)),
  };
}

/** What a person should know before this backup replaces a phone's data. */
export function restoreWarnings(backup: BackupDescription, phone: Phone, known: KnownPhone): Message[] {
  const [from, to] = [backup.channel ?? undefined, channelOf(known)];
  const isNewerBuild = from === to && (backup.build ?? 0) > (known.installed.build ?? Infinity);
  return [
    backup.scope === 'all' &&
      !isOfPhone(backup, phone.known) &&
      msg(
        'The backup is of {serial}, and nothing shows that this is the same phone. This phone keeps its own Android data and machine id.',
        { serial: backup.serial },
      ),
    compareReleases(from, to) > 0 &&
      msg(
        'The backup is from the newer release {release}. The phone may not start with this data, until it is upgraded.',
        {
          release: seriesOf(from) ?? '',
        },
      ),
    isNewerBuild &&
      msg('The backup is from a newer version than the phone has. Some apps may not open their data.'),
    from !== undefined &&
      to === undefined &&
      msg(
        'The backup is from {channel}. Slipway cannot see which release this phone has. An older one may not start with this data.',
        {
          channel: from,
        },
      ),
  ].flatMap((warning) => warning || []);
}
