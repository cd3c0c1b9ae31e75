import { together } from '../async/wait.ts';
import { Digester, type Digests } from '../cache/digests.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import { reportDownloads } from '../job/no-network.ts';
import { usualSeconds } from '../job/estimate.ts';
import { PayloadDownloads } from '../transfer/payload-downloads.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Phone } from '../phone/phone.ts';
import type { StagingDir } from '../phone/session.ts';
import { totalSize } from '../repository/image-index.ts';
import { msg } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import { isUpdateFile } from './command-file.ts';
import { allAsCached, checkPayloads } from './payload-checks.ts';
import type { Ready } from './ready.ts';
import { type Pushed, pushFiles } from './push-files.ts';
import { removeCommandFile } from './roll-back.ts';
import { type StagedFiles, stagedFilesOf } from './staged-files.ts';

const MAX_ROUNDS = 4;
/** adb lists sizes in 32 bits. */
const LISTED_SIZES = 2 ** 32;

/** After so long, something on a running phone may have changed a file. It outlasts a push over a slow cable. */
const LONG_WAIT_MS = 5 * 60_000;

/** One reboot's files on the phone. Each method throws `StagedFileChanged` unless they are as they were pushed. */
export interface Staged {
  readonly payloads: Expectation['payloads'];
  requireSizes(): Promise<void>;
  /** It reads again only the files whose digests are from before a pause or a long wait. */
  requireDigests(): Promise<void>;
}

export class StagedFileChanged extends SlipwayError {
  constructor(name: string) {
    super(
      'checksum-mismatch',
      msg('{name} was deleted or changed on the phone after it was copied.', { name }),
      {
        remedy: remedyFor('checksum-mismatch', 'changedOnPhone'),
      },
    );
  }
}

/** A file that the phone has given the right digest for. */
interface ProvenFile {
  readonly name: string;
  readonly size: number;
  readonly readAt: number;
}

/**
 * Brings one reboot's files onto the phone. It returns only when every payload is verified on the host and
 * every file's digest is read back from the phone. The command file stays a draft.
 */
export async function stage(phone: Phone, ready: Ready, job: JobContext): Promise<Staged> {
  const { report, signal } = job;
  const files = stagedFilesOf(ready.pass, ready.changes);
  using downloads = new PayloadDownloads(job.cache, files.payloads, job.pause, reportDownloads(report));
  // Nothing waits for an estimate, or fails for lack of one.
  usualSeconds(job, totalSize(files.payloads)).then(
    (usual) => (report.usualSeconds = usual),
    () => {},
  );
  // An earlier job's command gives way only once there is something sound to take its place.
  if (ready.reading.upgrader.pending !== undefined) await downloads.verifyAll(signal);
  const { proven, digests } = await transfer(phone, ready, files, downloads, job);

  const cached = await allAsCached(files.payloads, downloads.paths);
  const checks = ready.pass
    ? await checkPayloads(job.stores.database, ready.pass, cached, ready, ready.work.order)
    : [];
  job.noteChecks([...ready.checks, ...checks]);
  enforce(...checks);
  for (const check of checks) if (check.status === 'warn') report.warn(textOf(check, 'detail'));

  const records = files.payloads.map(({ name, size, checksum, parsed }) => ({
    name,
    size,
    checksum,
    signer: parsed?.signer ?? null,
  }));
  job.note({
    files: [...job.record.files.filter((old) => !records.some(({ name }) => name === old.name)), ...records],
  });
  const { stagingDir } = ready.reading;
  return {
    payloads: cached.map(({ name, unpacked }) => ({ name, bytes: unpacked })),
    async requireSizes() {
      const sizes = await stagingDir.list(signal);
      const changed = proven.find((file) => !isListed(sizes, file));
      if (changed) throw new StagedFileChanged(changed.name);
    },
    async requireDigests() {
      const since = Math.max(job.pause.endedAt, performance.now() - LONG_WAIT_MS);
      const old = proven.filter(({ readAt }) => readAt < since);
      const [changed] = old.length > 0 ? await findDamaged(stagingDir, old, digests, new Map(), signal) : [];
      if (changed) throw new StagedFileChanged(changed.name);
    },
  };
}

async function transfer(
  phone: Phone,
  { reading, stagingDir: before }: Ready,
  staged: StagedFiles,
  downloads: PayloadDownloads,
  job: JobContext,
): Promise<{ proven: ProvenFile[]; digests: ReadonlyMap<string, Digests> }> {
  const { report, signal } = job;
  const files = [
    ...staged.payloads,
    ...staged.small.map(({ name, bytes }) => ({ name, size: bytes.length })),
  ];
  const isThere = (name: string): boolean =>
    staged.payloads.some((file) => file.name === name && isListed(before.files, file));
  const remove = async (names: readonly string[]): Promise<void> => {
    if (await removeCommandFile(reading, names, job)) return;
    throw new SlipwayError(
      'disconnected',
      msg('Recovery on {serial} has started on an earlier command file.', { serial: phone.serial }),
    );
  };
  const stale = [...before.files.keys()].filter((name) => isUpdateFile(name) && !isThere(name));
  const expected = new Map(
    staged.small.map(({ name, bytes }) => [name, new Digester().update(bytes).finish()]),
  );

  await job.learn({ type: 'staging' });
  if (stale.length > 0 || reading.upgrader.pending !== undefined) await remove(stale);
  let [unsent, unproven] = [files.filter(({ name }) => !isThere(name)), files];
  const proven: ProvenFile[] = [];
  for (let round = 1; ; round++) {
    const names = new Set(unsent.map(({ name }) => name));
    let readInPush: ReadonlyMap<string, Pushed> = new Map();
    await together(
      signal,
      async (signal) => {
        for (const [{ name }, digests] of await downloads.verifyAll(signal)) expected.set(name, digests);
        report.leave('downloading');
      },
      async (signal) => {
        const push = { stagingDir: reading.stagingDir, port: phone.port, staged, names, downloads };
        readInPush = await pushFiles(push, job, signal);
      },
    );
    report.enter('verifying');
    const now = performance.now();
    const damaged = await findDamaged(reading.stagingDir, unproven, expected, readInPush, signal);
    for (const { name, size } of unproven.filter((file) => !damaged.includes(file)))
      proven.push({ name, size, readAt: readInPush.get(name)?.at ?? now });
    if (damaged.length === 0) return { proven, digests: expected };
    if (round === MAX_ROUNDS) throw keepsArrivingDamaged(damaged[0]?.name);
    await remove(damaged.map(({ name }) => name));
    unsent = unproven = damaged;
  }
}

function isListed(
  sizes: ReadonlyMap<string, number>,
  { name, size }: { name: string; size: number },
): boolean {
  return sizes.get(name) === size % LISTED_SIZES;
}

/** A digest from the push spares reading a file again, but never condemns it: that read may have been cut short. */
async function findDamaged<T extends { name: string; size: number }>(
  stagingDir: StagingDir,
  files: readonly T[],
  expected: ReadonlyMap<string, Digests>,
  readInPush: ReadonlyMap<string, Pushed>,
  signal: AbortSignal,
): Promise<T[]> {
  const matches = (name: string, hex: string | undefined): boolean =>
    hex !== undefined && [expected.get(name)?.md5, expected.get(name)?.sha256].includes(hex);
  const sizes = await stagingDir.list(signal);
  const unproven = files.filter(
    (file) => !matches(file.name, readInPush.get(file.name)?.digest) || !isListed(sizes, file),
  );
  const digests = await stagingDir.readBack(unproven, signal);
  return unproven.filter(({ name }) => !matches(name, digests.get(name)));
}

function keepsArrivingDamaged(name = ''): SlipwayError {
  return new SlipwayError(
    'checksum-mismatch',
    msg('{name} is good on this computer, but keeps arriving damaged on the phone.', { name }),
    {
      remedy: remedyFor('checksum-mismatch', 'onPhone'),
    },
  );
}
