import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { type BackupDescription, FORMAT, marksOf } from '../backup/description.ts';
import { type Draft, othersMayRead } from '../backup/draft.ts';
import { CACHES_AND_LOGS, HOME, isWithin } from '../backup/paths.ts';
import { entriesOf } from '../backup/phone-entries.ts';
import { type Copy, whyIncomplete } from '../backup/verdict.ts';
import type { JobContext } from '../job/context.ts';
import type { BackupChoice } from '../order/order.ts';
import type { DataPartition, PackRequest } from '../phone/data-partition.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { channelOf } from '../plan/model.ts';
import { tagOf } from '../plan/releases.ts';
import { msg } from '../text/message.ts';
import { VERSION } from '../version.ts';
import { BusShare } from './bus-share.ts';
import { NOT_THE_OWNERS } from './spared.ts';

/** What a killed restore or write has left at the top of /data. */
const OWN_FILES = /^\.slipway-/;

/**
 * Copies the owner's data to this computer, and notes the backup's path once it is whole. It writes nothing on the phone.
 * An open recovery gives all of the data. A booted phone lets adb read only the home.
 */
export async function backUp(
  phone: Phone,
  reading: Reading,
  order: BackupChoice,
  job: JobContext,
): Promise<void> {
  const { stores, signal, report } = job;
  const { data } = reading.session;
  const scope = reading.mode === 'booted' ? 'home' : 'all';
  const top =
    scope === 'all'
      ? (await data.list('', signal))
          .map(({ name }) => name)
          .sort()
          .reverse()
      : [];
  // `user-data` comes first, so that a hard link into it never leads to what another phone is not given.
  const paths =
    scope === 'home' ? [HOME] : top.filter((name) => !NOT_THE_OWNERS.includes(name) && !OWN_FILES.test(name));
  const exclude = CACHES_AND_LOGS.filter((path) => isWithin(path, paths));
  const bytes = Math.max(0, (await data.bytesIn(paths, signal)) - (await data.bytesIn(exclude, signal)));
  const leftOut = [...exclude, ...top.filter((name) => NOT_THE_OWNERS.includes(name))];
  const description = { ...describePhone(phone, reading, job), scope, paths, leftOut } as const;

  const { passphrase } = order;
  const folder = stores.backups.folder(order.backupFolder);
  const path = await stores.backups.make({ folder, description, passphrase, bytes }, async (draft) => {
    if (paths.length === 0) return draft.write(Readable.from([]));
    using share = new BusShare(job, phone.port, 'backing-up', bytes);
    await share.take();
    const copy = await copyInto(draft, data, { paths, exclude }, share, signal);
    share.finish();
    const fault = whyIncomplete({ ...copy, hasEncryption: top.includes('.fscrypt') });
    if (fault) throw fault;
  });
  job.note({ backup: path });
  report.leave('backing-up');
  if (!passphrase && (await othersMayRead(path)))
    report.warn(
      msg('On this drive, other users can read the backup. Keep the drive safe, or use a passphrase.'),
    );
}

function describePhone(
  phone: Phone,
  { installed }: Reading,
  { record, known }: JobContext,
): Omit<BackupDescription, 'scope' | 'paths' | 'leftOut'> {
  return {
    format: FORMAT,
    slipway: VERSION,
    madeAt: new Date().toJSON(),
    serial: record.serial,
    ...marksOf(phone.known),
    model: record.model,
    modelName: record.modelName,
    channel: channelOf({ installed, remembered: known }) ?? null,
    build: installed.build ?? null,
    buildName: tagOf(installed.versionDetail),
    fields: record.fields,
  };
}

async function copyInto(
  draft: Draft,
  data: DataPartition,
  request: PackRequest,
  share: BusShare,
  signal: AbortSignal,
): Promise<Omit<Copy, 'hasEncryption'>> {
  const md5 = createHash('md5');
  const absent = new Set(request.paths);
  let isValid = false;
  async function* hashed(archive: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of share.carry(archive)) {
      md5.update(chunk);
      yield chunk;
    }
  }
  async function* entries(archive: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    isValid = yield* entriesOf(hashed(archive), (name) => absent.delete(name));
  }
  const packed = await data.pack(request, (archive) => draft.write(entries(archive)), signal);
  const sent = packed.md5 ?? (await digestOfSecondCopy(data, request, share, signal));
  return { packed: { ...packed, md5: sent }, md5: md5.digest('hex'), isValid, absent: [...absent] };
}

/** For a phone with no md5sum. Two copies are not damaged in the same way. */
async function digestOfSecondCopy(
  data: DataPartition,
  request: PackRequest,
  share: BusShare,
  signal: AbortSignal,
): Promise<string> {
  const md5 = createHash('md5');
  const hash = async (archive: AsyncIterable<Buffer>): Promise<void> => {
    for await (const chunk of share.carry(archive)) md5.update(chunk);
  };
  await data.pack(request, hash, signal);
  return md5.digest('hex');
}
