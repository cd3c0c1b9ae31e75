import { remedyFor } from '../../core/errors.ts';
import { mirror } from '../../core/publish/mirror/mirror.ts';
import { MissingFile } from '../../core/repository/source.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import { english } from '../../core/text/message.ts';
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
  const repository = await (await call.station()).servers.repository(allowStaleIndex);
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
    { folder, channels, devices, everything, revision, onProgress },
    call.signal,
  );

  const { files, size, added, mended, removed, missing } = report;
  const lines = [
    `${report.folder} holds ${plural(files, 'file')}, ${formatBytes(size)}, all verified: ${added} new, ${mended} repaired, ${removed} removed.`,
    ...report.tracks.map(
      ({ channel, device, revision }) =>
        `  ${channel} for ${device}${revision === undefined ? '' : `: use it with --revision ${revision}`}`,
    ),
    `Use it with --server "${report.folder}". Its root is ${report.root.join(' and ')}.`,
  ];
  board.print('mirrored', report, lines.join('\n'));
  const all = report.tracks.map(({ device }) => device);
  const withRecipe = flags.install ? (devices.length > 0 ? devices : all) : [];
  const { mirrorRecipes } = await import('./install.ts');
  await mirrorRecipes(call, report.folder, report.tracks, withRecipe, {
    option: flags.option,
    file: flags.file,
  });
  if (missing.length === 0) return EXIT.ok;
  const remedy = remedyFor('network', 'incompleteMirror');
  call.out.problem({
    ...new MissingFile(repository.source, missing.join(', ')).toJSON(),
    remedy: english(remedy),
    remedyMsg: remedy,
  });
  return EXIT.failed;
}
