import { mirror } from '../../core/publish/mirror/mirror.ts';
import { problemOfMirror } from '../../core/publish/mirror/report.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import type { RecipeFlags } from '../commands/install.ts';
import { EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { openBoard } from '../terminal/board.ts';
import { describeProgress } from '../terminal/wording.ts';
import { refuseRecipeFlags } from './orders.ts';

export interface MirrorFlags extends RecipeFlags {
  readonly install?: boolean;
  readonly channel?: string[];
  readonly device?: string[];
  readonly everything?: boolean;
  readonly revision?: number;
  readonly allowStaleIndex?: boolean;
}

const PROGRESS_MS = 200;

export async function mirrorInto(call: Invocation, folder: string, flags: MirrorFlags): Promise<number> {
  const { channel: channels = [], device: devices = [], everything, revision, allowStaleIndex } = flags;
  if (!flags.install) refuseRecipeFlags(flags);
  const { servers, cache } = await call.station();
  const repository = await servers.repository(allowStaleIndex);
  let bar = 'checking';
  let shownAt = -Infinity;
  using board = await openBoard(call.out, () => [bar]);
  function onProgress(done: number, total: number): void {
    if (done < total && performance.now() - shownAt < PROGRESS_MS) return;
    shownAt = performance.now();
    const progress = { stage: 'downloading', done, total } as const;
    bar = describeProgress(progress);
    board.print('progress', { serial: null, ...progress });
  }
  const report = await mirror(
    repository,
    { folder, cacheFolder: cache.folder, channels, devices, everything, revision, onProgress },
    call.signal,
  );

  const { files, size, added, mended, removed } = report;
  const problem = problemOfMirror(report, repository.source);
  const lines = [
    `${report.folder} holds ${plural(files, 'file')}, ${formatBytes(size)}, all verified: ${added} new, ${mended} repaired, ${removed} removed.`,
    ...report.tracks.map(
      ({ channel, device, revision }) =>
        `  ${channel} for ${device}${revision === undefined ? '' : `: use it with --revision ${revision}`}`,
    ),
    `Its root is ${report.root.join(' and ')}. On the other computer, use it with --server "${report.folder}" --archive-master ${report.root[0]}.`,
  ];
  board.print('mirrored', report, lines.join('\n'));
  const all = report.tracks.map(({ device }) => device);
  const withRecipe = flags.install ? (devices.length > 0 ? devices : all) : [];
  const { mirrorRecipes } = await import('./install.ts');
  await mirrorRecipes(call, report.folder, report.tracks, withRecipe, {
    option: flags.option,
    file: flags.file,
  });
  if (!problem) return EXIT.ok;
  call.out.problem(problem.toJSON());
  return EXIT.failed;
}
