import { together } from '../async/wait.ts';
import type { JobContext } from '../job/context.ts';
import type { PayloadDownloads } from '../job/payload-downloads.ts';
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

/** Sends each payload as it downloads, in this phone's turn on its cable. */
export async function pushFiles(
  { stagingDir, port, staged, names, downloads }: Push,
  { report, pause, turns }: JobContext,
  signal: AbortSignal,
): Promise<void> {
  const total = totalSize(staged.payloads);
  const unsent = staged.payloads.filter(({ name }) => names.has(name));
  let done = total - totalSize(unsent);
  report.leave('checking');
  await pause.over(signal);
  let turn = await turns.take(port, signal);
  report.progress('pushing', done, total);

  async function* unlessPaused(chunks: AsyncIterable<Buffer>, signal: AbortSignal): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      if (pause.on) {
        turn[Symbol.dispose]();
        await pause.over(signal);
        turn = await turns.take(port, signal);
      }
      yield chunk;
    }
  }

  async function pushPayload(payload: Payload, signal: AbortSignal): Promise<void> {
    let tries = 0;
    await downloads.use(payload, async (download) => {
      if (tries++ > 0) await clearDrafts(stagingDir, payload, signal);
      const chunks = unlessPaused(download.read(signal), signal);
      const onProgress = (bytes: number): void => report.progress('pushing', done + bytes, total);
      await stagingDir.push({ name: payload.name, size: payload.size, chunks, onProgress }, signal);
    });
    done += payload.size;
  }

  try {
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
  } finally {
    turn[Symbol.dispose]();
  }
  report.leave('pushing');
}

/** What a broken push left behind may take the space that the next one needs. */
async function clearDrafts(stagingDir: StagingDir, payload: Payload, signal: AbortSignal): Promise<void> {
  const names = [...(await stagingDir.inspect(signal)).files.keys()];
  await stagingDir.clear(
    names.filter((name) => name.startsWith(payload.name) && isDraft(name)),
    signal,
  );
}
