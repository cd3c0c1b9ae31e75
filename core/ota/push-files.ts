import { together } from '../async/wait.ts';
import type { JobContext } from '../job/context.ts';
import { takeTurn } from '../transfer/push-turns.ts';
import type { PayloadDownloads } from '../transfer/payload-downloads.ts';
import type { StagingDir } from '../phone/session.ts';
import type { Payload } from '../plan/payload.ts';
import { totalSize } from '../repository/image-index.ts';
import { isDraft } from './command-file.ts';
import type { StagedFiles } from './staged-files.ts';

export interface Push {
  readonly stagingDir: StagingDir;
  readonly port: string | undefined;
  readonly staged: StagedFiles;
  /** Which of the files are to be sent. */
  readonly names: ReadonlySet<string>;
  readonly downloads: PayloadDownloads;
}

/** What the phone gave as a file's digest while it stored the file, and when. */
export interface Pushed {
  readonly digest: string;
  readonly at: number;
}

/** A source that takes longer for a chunk is waiting for the network. */
const SOURCE_WAIT_MS = 50;

/** Sends each payload as it downloads, in this phone's turns on its bus. Gives what the phone read back meanwhile. */
export async function pushFiles(
  { stagingDir, port, staged, names, downloads }: Push,
  { report, pause, turns }: JobContext,
  signal: AbortSignal,
): Promise<ReadonlyMap<string, Pushed>> {
  const digests = new Map<string, Pushed>();
  const total = totalSize(staged.payloads);
  const unsent = staged.payloads.filter(({ name }) => names.has(name));
  let done = total - totalSize(unsent);
  const stored = async (signal: AbortSignal): Promise<number> =>
    [...(await stagingDir.list(signal)).values()].reduce((sum, size) => sum + size, 0);
  using turn = turns.join({ port, bytes: total - done, stored });

  async function* inTurns(chunks: AsyncIterable<Buffer>, signal: AbortSignal): AsyncGenerator<Buffer> {
    const releaseSoon = (): NodeJS.Timeout => setTimeout(() => turn.release(), SOURCE_WAIT_MS);
    let release = releaseSoon();
    try {
      for await (const chunk of chunks) {
        clearTimeout(release);
        await takeTurn(turn, pause, signal);
        yield chunk;
        release = releaseSoon();
      }
    } finally {
      clearTimeout(release);
    }
  }

  async function pushPayload(payload: Payload, signal: AbortSignal): Promise<void> {
    let tries = 0;
    await downloads.use(payload, async (download) => {
      if (tries++ > 0) await clearDrafts(stagingDir, payload, signal);
      const chunks = inTurns(download.read(signal), signal);
      const onProgress = (bytes: number): void => report.progress('pushing', done + bytes, total);
      const { name, size } = payload;
      // The phone reads each byte as it comes, so the first was read as the push began.
      const at = performance.now();
      const digest = await stagingDir.push({ name, size, chunks, onProgress }, signal);
      if (digest) digests.set(name, { digest, at });
    });
    done += payload.size;
  }

  report.leave('checking');
  await takeTurn(turn, pause, signal);
  report.progress('pushing', done, total);
  await together(
    signal,
    async (signal) => {
      for (const payload of unsent) await pushPayload(payload, signal);
    },
    async (signal) => {
      for (const { name, bytes } of staged.small)
        if (names.has(name)) await stagingDir.push({ name, size: bytes.length, chunks: [bytes] }, signal);
    },
  );
  report.leave('pushing');
  return digests;
}

/** What a broken push left behind may take the space that the next one needs. */
async function clearDrafts(stagingDir: StagingDir, payload: Payload, signal: AbortSignal): Promise<void> {
  const names = [...(await stagingDir.list(signal)).keys()];
  await stagingDir.clear(
    names.filter((name) => name.startsWith(payload.name) && isDraft(name)),
    signal,
  );
}
