import { END_OF_TAR } from '../archive/pack.ts';
import { tarEntries, tarParser } from '../archive/tar.ts';
import { type Piece, piecesOf } from '../backup/check.ts';
import { areasOf, HOME, isSwitch, isWithin } from '../backup/paths.ts';
import { remedyFor, SlipwayError, systemCode } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { followTask } from '../ota/data-task.ts';
import { type DataPartition, ROOT_USER } from '../phone/data-partition.ts';
import type { Session } from '../phone/session.ts';
import { list, msg, msgn, size } from '../text/message.ts';
import { BusShare } from './bus-share.ts';
import type { RestorePlan } from './restore-plan.ts';

const PIECE_FILE = '.slipway-restore.tar';
const HOMES = 'user-data';

const bytesOf = (pieces: readonly Piece[]): number =>
  pieces.reduce((sum, { start, end }) => sum + end - start, 0);

/** The phone needs room for all files and for one piece, and has that of the files which are replaced. */
export async function checkRoom(data: DataPartition, plan: RestorePlan, signal: AbortSignal): Promise<void> {
  await data.remove([PIECE_FILE], signal);
  const { freeBytes } = await data.inspect(signal);
  const needed = plan.bytesOnPhone + plan.pieces.reduce((most, piece) => Math.max(most, bytesOf([piece])), 0);
  if (freeBytes === undefined || needed <= freeBytes) return;
  const room = freeBytes + (await data.bytesIn(await replacedBy(plan, data, signal), signal));
  if (needed <= room) return;
  const values = { needed: size(needed), room: size(room) };
  throw new SlipwayError(
    'no-space',
    msg('The backup needs {needed} on the phone, which has room for {room}.', values),
    {
      remedy: remedyFor('no-space', 'restore'),
    },
  );
}

export async function removeReplaced(
  data: DataPartition,
  plan: RestorePlan,
  signal: AbortSignal,
): Promise<void> {
  await data.remove(await replacedBy(plan, data, signal), signal);
  if (plan.description.scope === 'home' && !(await data.stat(HOMES, signal)))
    await data.makeFolder(HOMES, { ...ROOT_USER, mode: 0o755 }, signal);
}

/** The fewest paths that cover all of the owner's data on the phone, and nothing that it keeps. */
async function replacedBy(
  plan: RestorePlan,
  data: DataPartition,
  signal: AbortSignal,
  folder = '',
): Promise<string[]> {
  if (plan.description.scope === 'home') return [HOME];
  const paths: string[] = [];
  for (const { name, kind } of await data.list(folder, signal)) {
    const path = folder ? `${folder}/${name}` : name;
    if (isSwitch(path) || plan.kept.includes(path)) continue;
    const isInTheWay = kind !== 'folder' || !holdsKept(path, plan);
    paths.push(...(isInTheWay ? [path] : await replacedBy(plan, data, signal, path)));
  }
  return paths;
}

function holdsKept(folder: string, { kept }: RestorePlan): boolean {
  return kept.some((path) => isWithin(path, [folder]));
}

/**
 * Pushes and unpacks the pieces in `left`, and takes each out of it once it is on the flash. So after a broken
 * link, a second call goes on where the first stopped.
 */
export async function unpackPieces(
  session: Session,
  plan: RestorePlan,
  left: Piece[],
  port: string | undefined,
  job: JobContext,
): Promise<void> {
  const { signal } = job;
  const { data } = session;
  const total = bytesOf(plan.pieces);
  using share = new BusShare(job, port, 'restoring', total, total - bytesOf(left));
  async function* archiveOf(entries: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    yield* share.carry(entries);
    yield END_OF_TAR;
  }
  for await (const piece of piecesOf(plan.source, [...left])) {
    const upload = {
      name: PIECE_FILE,
      size: piece.size + END_OF_TAR.length,
      chunks: archiveOf(piece.chunks),
    };
    await data.write(upload, { ...ROOT_USER, mode: 0o600 }, signal);
    await data.start({ type: 'unpack', archive: PIECE_FILE }, signal);
    const task = await followTask(session, job);
    await data.remove([PIECE_FILE], signal);
    if (task?.status !== 0) throw notUnpacked(task?.output ?? '');
    left.shift();
  }
}

/** tar's own words name the owner's files, so they are not passed on. */
function notUnpacked(output: string): SlipwayError {
  if (/no space/i.test(output)) {
    return new SlipwayError('no-space', msg("The phone's storage became full."), {
      remedy: remedyFor('no-space', 'restore'),
    });
  }
  const folders = list(areasOf(output.split('\n').filter((line) => line.includes('/'))), 'and');
  return new SlipwayError(
    'restore-failed',
    folders.items.length > 0
      ? msg('The phone could not unpack some files in {folders}.', { folders })
      : msg('The phone could not unpack the backup.'),
  );
}

/** Reads every file back, and compares its contents, mode and owner with the backup's. */
export async function readBack(
  data: DataPartition,
  plan: RestorePlan,
  port: string | undefined,
  job: JobContext,
): Promise<void> {
  const { paths, contents } = plan;
  if (paths.length === 0) return;
  using share = new BusShare(job, port, 'verifying', bytesOf(plan.pieces));
  let found: string[] = [];
  const compare = async (archive: AsyncIterable<Buffer>): Promise<void> => {
    try {
      found = await contents.differences(tarEntries(share.carry(archive), tarParser('latin1')));
    } catch (error) {
      job.signal.throwIfAborted();
      if (error instanceof SlipwayError || systemCode(error)) throw error;
      // An archive that breaks off. Where the cable was the cause, `pack` says so next.
      found = [...paths];
    }
  };
  await data.pack({ paths, exclude: plan.kept.filter((path) => isWithin(path, paths)) }, compare, job.signal);
  // Some tar cannot leave out what the phone has kept, and a folder around that stays too.
  const isKept = (name: string): boolean => isWithin(name, plan.kept) || holdsKept(name, plan);
  const different = found.filter((name) => contents.has(name) || !isKept(name));
  if (different.length === 0) return;
  throw new SlipwayError(
    'restore-failed',
    msgn(
      different.length,
      '{count} file in {folders} is not as the backup has it.',
      '{count} files in {folders} are not as the backup has them.',
      { folders: list(areasOf(different), 'and') },
    ),
  );
}
