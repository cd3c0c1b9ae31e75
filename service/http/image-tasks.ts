// The work of the tasks that the window starts. Each gives the sentences that tell what came of it.
import { abortable } from '../../core/async/wait.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import { offerFor } from '../../core/ota/preview.ts';
import { mirror, type MirrorRequest } from '../../core/publish/mirror/mirror.ts';
import { problemOfMirror } from '../../core/publish/mirror/report.ts';
import { totalSize } from '../../core/repository/image-index.ts';
import type { Station } from '../../core/station/station.ts';
import { list, type Message, msg, msgn, sentences, size } from '../../core/text/message.ts';
import { textOf } from '../../core/text/worded.ts';

type OnProgress = (done: number, total: number) => void;
type Choice = Omit<UpdateOrder, 'kind'>;

export async function fetchImages(
  station: Station,
  choice: Choice,
  signal: AbortSignal,
  onProgress: OnProgress,
): Promise<Message> {
  const offer = await abortable(offerFor(station, { kind: 'update', ...choice }), signal);
  const prefetch = station.prefetch(offer);
  prefetch.progressed.on(({ done = 0, total = 0 }) => onProgress(done, total));
  signal.addEventListener('abort', () => prefetch.cancel());
  const fetched = await prefetch.done;
  if (fetched.target === null) return textOf(fetched, 'why');
  return msg('Build {target} is in the cache, verified: {size}.', {
    target: fetched.target,
    size: size(fetched.size),
  });
}

export async function fetchForInstall(
  station: Station,
  { channel, device, revision, allowStaleIndex }: Choice,
  signal: AbortSignal,
  onProgress: OnProgress,
): Promise<Message> {
  const { fetchInstall } = await import('../../core/install/offline-copy.ts');
  const order = { kind: 'install', channel, device, revision, allowStaleIndex } as const;
  const { plan, firmware } = await fetchInstall(station, order, onProgress, signal);
  return msg('Build {target} and the firmware for a first install are in the cache, verified: {size}.', {
    target: plan.target,
    size: size(plan.offer.path.plan.size + totalSize(firmware)),
  });
}

export async function writeMirror(
  station: Station,
  { install, ...request }: MirrorRequest & { readonly install?: boolean },
  signal: AbortSignal,
  onProgress: OnProgress,
): Promise<Message> {
  const repository = await station.servers.repository();
  const report = await mirror(
    repository,
    { ...request, cacheFolder: station.cache.folder, onProgress },
    signal,
  );
  const problem = problemOfMirror(report, repository.source);
  if (problem) throw problem;

  const { folder, files, added, root } = report;
  const { mirrorInstall, tracksWithRecipe } = await import('../../core/install/offline-copy.ts');
  const withRecipe = await tracksWithRecipe(folder, report.tracks, install ? request.devices : []);
  for (const { channel, device, revision } of withRecipe)
    await mirrorInstall(station, folder, { kind: 'install', channel, device, revision }, onProgress, signal);
  const models = list([...new Set(withRecipe.map(({ device }) => device))], 'and');
  return sentences(
    msgn(
      files,
      '{folder} holds {count} file, {size}. New files: {added}.',
      '{folder} holds {count} files, {size}. New files: {added}.',
      {
        folder,
        size: size(report.size),
        added,
      },
    ),
    withRecipe.length > 0 && msg('It also holds the firmware for a first install on {models}.', { models }),
    msg(
      'On the other computer, add a server in Settings. Give this folder as its address, and this root key: {fingerprint}.',
      { fingerprint: list(root, 'or') },
    ),
  );
}
