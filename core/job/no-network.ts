import { abortable } from '../async/wait.ts';
import { STALL_MS } from '../cache/stall.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { OnDownload } from '../transfer/payload-downloads.ts';
import type { JobContext } from './context.ts';
import type { JobProgress } from './progress.ts';
import type { Attention } from './prompts.ts';

const NO_NETWORK: Attention = worded({
  title: msg('The network or the server is down'),
  instruction: msg('Check the network. Slipway keeps trying, and the job goes on when data arrives again.'),
});

/** Any other request to the person is more urgent, and stays. */
function showStall(report: JobProgress, isStalled: boolean): void {
  if (report.attention === (isStalled ? undefined : NO_NETWORK))
    report.ask(isStalled ? NO_NETWORK : undefined);
}

export function reportDownloads(report: JobProgress): OnDownload {
  return (done, total, isStalled = false) => {
    report.progress('downloading', done, total);
    showStall(report, isStalled);
  };
}

/** Waits for a server's lists and keys, and says so where they are late. */
export async function awaitServer<T>(answer: Promise<T>, { report, signal }: JobContext): Promise<T> {
  using _late = setTimeout(() => showStall(report, true), STALL_MS);
  return await abortable(answer, signal).finally(() => showStall(report, false));
}
