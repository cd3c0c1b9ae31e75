import { abortable } from '../../core/async/wait.ts';
import { blobsIn, removeOldest } from '../../core/cache/blobs.ts';
import { type CacheEntry, unnamedEntry } from '../../core/cache/cache.ts';
import { SlipwayError } from '../../core/errors.ts';
import type { Stores } from '../../core/home/stores.ts';
import { type CachedBuild, cachedBuilds } from '../../core/monitor/cached-builds.ts';
import { nameOfBuild } from '../../core/plan/releases.ts';
import { totalSize } from '../../core/repository/image-index.ts';
import { offerFor } from '../../core/ota/preview.ts';
import { isDiskFull } from '../../core/store/disk.ts';
import { formatBytes, parseBytes, plural } from '../../core/text/units.ts';
import { describeModel } from '../../core/text/model.ts';
import type { RecipeFlags } from '../commands/install.ts';
import { type PathFlags, resolveSwitch } from '../flags.ts';
import { EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { openBoard } from '../terminal/board.ts';
import type { Cell } from '../terminal/output.ts';
import { describeBuild, describeProgress } from '../terminal/wording.ts';
import { installOrderOf, refuseRecipeFlags } from './orders.ts';

export interface PruneFlags {
  readonly keep?: string;
  readonly all?: boolean;
}

export type FetchFlags = PathFlags & RecipeFlags & { readonly install?: boolean };

export async function fetch(call: Invocation, flags: FetchFlags): Promise<void> {
  const { install, ...choice } = resolveSwitch(flags);
  if (!choice.channel || !choice.device) {
    throw new SlipwayError('usage', 'Say which channel and model to download.', {
      remedy: 'Give -c CHANNEL and -d DEVICE.',
    });
  }
  if (install) return (await import('./install.ts')).fetchForInstall(call, await installOrderOf(choice));
  refuseRecipeFlags(choice);
  const station = await call.station();
  const offer = await abortable(offerFor(station, { kind: 'update', ...choice }), call.signal);
  let bar = 'checking';
  using board = await openBoard(call.out, () => [bar]);
  const prefetch = station.prefetch(offer);
  prefetch.progressed.on((progress) => {
    bar = describeProgress(progress);
    board.print('progress', { serial: null, ...progress });
  });
  const { target, size, why } = await abortable(prefetch.done, call.signal);
  const { channel, device } = choice;
  const text =
    target === null
      ? `There is nothing to download. ${why}`
      : `Downloaded and checked ${describeBuild(target, nameOfBuild(offer.deviceIndex.index.images, target))} of ${channel} for ${device}: ${formatBytes(size)}.`;
  board.print('fetched', { channel, device, build: target, size }, text);
}

export async function list(call: Invocation): Promise<void> {
  const station = await call.station();
  const { cache, stores } = station;
  const entries = cache.list();
  if (!call.out.json) showBuilds(call, stores, await cachedBuilds(station));
  call.out.list(
    'cached',
    entries,
    {
      Checksum: ({ checksum }) => checksum.slice(0, 12),
      Size: ({ size }) => formatBytes(size),
      Used: ({ usedAt }) => usedAt.slice(0, 10),
      State: ({ complete, inUse }) =>
        `${complete ? 'complete' : 'partly downloaded'}${inUse ? ', in use' : ''}`,
      Name: ({ name }) => name,
    },
    'The cache is empty.',
  );
  if (entries.length > 0) call.out.line(`${formatBytes(totalSize(entries))} in ${cache.folder}`);
}

function showBuilds({ out }: Invocation, { modelNames }: Stores, builds: readonly CachedBuild[]): void {
  if (builds.length === 0) return;
  const columns: Record<string, (build: CachedBuild) => Cell> = {
    Model: ({ model }) => describeModel(model, modelNames.nameOf(model)),
    Channel: ({ channel }) => channel,
    Version: ({ build, name }) => describeBuild(build, name),
    Size: ({ size }) => formatBytes(size),
    Used: ({ usedAt }) => usedAt.slice(0, 10),
    Offline: ({ offline, firstInstall }) =>
      offline === 'any'
        ? firstInstall
          ? 'yes'
          : 'only on Ubuntu Touch'
        : offline.length === 0
          ? 'no'
          : `only from ${offline.map(({ build, name }) => describeBuild(build, name)).join(' or ')}`,
  };
  out.list('build', builds, columns, '');
  out.line();
}

export async function verify(call: Invocation): Promise<number> {
  const { cache } = await call.station();
  let [good, damaged] = [0, 0];
  for await (const entry of cache.verify(call.signal)) {
    call.out.record(
      'cached',
      entry,
      entry.sound
        ? undefined
        : `${entry.name} was damaged, and was deleted. It is downloaded again when a phone needs it.`,
    );
    if (entry.sound) good++;
    else damaged++;
  }
  call.out.line(`Checked ${plural(good + damaged, 'file')}: ${good} good, ${damaged} damaged and deleted.`);
  return damaged > 0 ? EXIT.failed : EXIT.ok;
}

export async function prune(call: Invocation, { keep, all }: PruneFlags): Promise<void> {
  const bytes = all || keep === undefined ? 0 : parseBytes(keep);
  if (bytes === undefined)
    throw new SlipwayError('usage', `${keep} is not a size.`, { remedy: 'Give one such as 500M or 2G.' });
  const removed = await removeUntilHomeOpens(call, bytes);
  const { cache, stores } = await call.station();
  const limit = stores.settings.value('cache_limit') || Infinity;
  removed.push(...cache.prune(all || keep !== undefined ? bytes : limit));
  for (const entry of removed) call.out.record('removed', entry);
  call.out.line(
    `Removed ${plural(removed.length, 'file')}, ${formatBytes(totalSize(removed))}. ${formatBytes(totalSize(cache.list()))} are left.`,
  );
}

/** On a disk with no byte free, the database cannot even be read. */
async function removeUntilHomeOpens(call: Invocation, keep: number): Promise<CacheEntry[]> {
  const removed: CacheEntry[] = [];
  while (!call.isPractice) {
    try {
      await call.stores();
      break;
    } catch (error) {
      const blob = isDiskFull(error) && removeOldest(blobsIn(call.home.cache), keep);
      if (!blob) throw error;
      removed.push(unnamedEntry(blob));
    }
  }
  return removed;
}
