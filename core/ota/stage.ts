import { together } from '../async/wait.ts';
import { Digester, type Digests } from '../cache/digests.ts';
import { SlipwayError } from '../errors.ts';
import type { StagingDir, StagingDirInfo } from '../phone/phone.ts';
import { totalSize } from '../repository/image-index.ts';
import { isDraft, isUpdateFile } from './command-file.ts';
import type { StagedFiles } from './staged-files.ts';
import type { Payload } from '../plan/payload.ts';
import type { PayloadDownloads } from '../job/payload-downloads.ts';
import type { Work } from '../job/timings.ts';

export interface Staging {
  readonly inbox: StagingDir;
  readonly survey: StagingDirInfo;
  /** A command file was seen waiting, whether or not the folder can be listed. */
  readonly pending: boolean;
  readonly delivery: StagedFiles;
  readonly supply: PayloadDownloads;
  /** Waits until this phone may use its cable. */
  readonly takeTurn: (signal: AbortSignal) => Promise<Disposable>;
}

const MAX_ROUNDS = 4;
/** adb lists sizes in 32 bits. */
const LISTED_SIZES = 2 ** 32;

/**
 * Brings a delivery into the inbox. It returns only when every payload is verified on the host and
 * every file's digest is read back from the phone. The command file stays a draft.
 */
export async function stage(work: Work, staging: Staging): Promise<void> {
  const { inbox, survey, delivery, supply } = staging;
  const { report, signal } = work;
  const files = [
    ...delivery.payloads,
    ...delivery.small.map(({ name, bytes }) => ({ name, size: bytes.length })),
  ];
  const isThere = ({ name }: { name: string }): boolean =>
    delivery.payloads.some(
      (file) => file.name === name && survey.files.get(name) === file.size % LISTED_SIZES,
    );
  const stale = [...survey.files.keys()].filter((name) => isUpdateFile(name) && !isThere({ name }));
  let unsent = files.filter((file) => !isThere(file));
  let unproven = files;
  const expected = new Map(
    delivery.small.map(({ name, bytes }) => [name, new Digester().update(bytes).finish()]),
  );

  if (stale.length > 0 || staging.pending) await clear(inbox, stale, signal);
  for (let round = 1; ; round++) {
    const names = new Set(unsent.map(({ name }) => name));
    await together(
      signal,
      async (signal) => {
        for (const [{ name }, digests] of await supply.verifyAll(signal)) expected.set(name, digests);
        report.leave('downloading');
      },
      (signal) => pushAll({ ...work, signal }, staging, names),
    );
    report.enter('verifying');
    const damaged = await findDamaged(inbox, unproven, expected, signal);
    if (damaged.length === 0) return;
    if (round === MAX_ROUNDS) throw keepsArrivingDamaged(damaged[0]?.name);
    await clear(
      inbox,
      damaged.map(({ name }) => name),
      signal,
    );
    unsent = unproven = damaged;
  }
}

export async function clear(inbox: StagingDir, names: readonly string[], signal: AbortSignal): Promise<void> {
  if (await inbox.clear(names, signal)) return;
  throw new SlipwayError('busy', "Recovery's upgrader has started on an earlier update.", {
    remedy: 'Run it again: Slipway follows that update to its end.',
  });
}

async function pushAll(work: Work, staging: Staging, names: ReadonlySet<string>): Promise<void> {
  const { inbox, delivery, supply } = staging;
  const total = totalSize(delivery.payloads);
  const unsent = delivery.payloads.filter(({ name }) => names.has(name));
  let done = total - totalSize(unsent);
  work.report.leave('checking');
  await work.pause.over(work.signal);
  let turn = await staging.takeTurn(work.signal);
  work.report.progress('pushing', done, total);

  async function* unlessPaused(chunks: AsyncIterable<Buffer>, signal: AbortSignal): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      if (work.pause.on) {
        turn[Symbol.dispose]();
        await work.pause.over(signal);
        turn = await staging.takeTurn(signal);
      }
      yield chunk;
    }
  }

  async function pushPayload(payload: Payload, signal: AbortSignal): Promise<void> {
    let tries = 0;
    await supply.use(payload, async (download) => {
      if (tries++ > 0) await clearDrafts(inbox, payload, signal);
      const chunks = unlessPaused(download.read(signal), signal);
      const onProgress = (bytes: number): void => work.report.progress('pushing', done + bytes, total);
      await inbox.push({ name: payload.name, size: payload.size, chunks, onProgress }, signal);
    });
    done += payload.size;
  }

  try {
    await together(
      work.signal,
      async (signal) => {
        for (const payload of unsent) await pushPayload(payload, signal);
      },
      async (signal) => {
        for (const { name, bytes } of delivery.small) {
          if (names.has(name)) await inbox.push({ name, size: bytes.length, chunks: [bytes] }, signal);
        }
      },
    );
  } finally {
    turn[Symbol.dispose]();
  }
  work.report.leave('pushing');
}

/** What a broken push left behind may take the space that the next one needs. */
async function clearDrafts(inbox: StagingDir, payload: Payload, signal: AbortSignal): Promise<void> {
  const names = [...(await inbox.survey('look', signal)).files.keys()];
  await clear(
    inbox,
    names.filter((name) => name.startsWith(payload.name) && isDraft(name)),
    signal,
  );
}

async function findDamaged<T extends { name: string; size: number }>(
  inbox: StagingDir,
  files: readonly T[],
  expected: ReadonlyMap<string, Digests>,
  signal: AbortSignal,
): Promise<T[]> {
  const { algorithm, digests } = await inbox.readBack(files, signal);
  return files.filter(
    ({ name }) => !digests.has(name) || digests.get(name) !== expected.get(name)?.[algorithm],
  );
}

function keepsArrivingDamaged(name = 'A file'): SlipwayError {
  return new SlipwayError(
    'checksum-mismatch',
    `${name} is sound on this computer, but keeps arriving damaged on the phone.`,
    {
      remedy: "Change the cable or the port. If that does not help, the phone's storage is failing.",
    },
  );
}
