import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import tar from 'tar-stream';
import { tarEntries } from '../archive/tar.ts';
import { sleep } from '../async/wait.ts';
import { messageOf } from '../errors.ts';
import { type DataTask, ERASE_SAYS, type PackRequest, type TaskState } from '../phone/data-partition.ts';
import { ENCRYPTED_FOLDER } from './handset-data.ts';
import type { MemoryHandset } from './memory-handset.ts';

type Ending = Pick<TaskState, 'status' | 'output'>;

/** In each of an erase's two passes. */
const PIECES = 8;

/** What a practice phone does in recovery by itself, until it ends or the power goes. */
export function startTask(phone: MemoryHandset, task: DataTask): void {
  const power = phone.powerSignal;
  const report = (change: Partial<TaskState>): void => {
    if (!power.aborted && phone.task) phone.task = { ...phone.task, ...change };
  };
  const work = (): Promise<Ending> => {
    if (task.type === 'upgrader') return phone.runUpgrader(task.commands);
    if (task.type === 'unpack') return unpack(phone, task.archive, power);
    return erase(phone, (progress) => report({ progress }), power);
  };
  phone.task = { type: task.type, status: undefined, output: '' };
  work().then(report, (error: unknown) => report({ status: 1, output: messageOf(error) }));
}

async function erase(
  phone: MemoryHandset,
  onProgress: (progress: TaskState['progress']) => void,
  power: AbortSignal,
): Promise<Ending> {
  const { traits, data, device } = phone;
  data.unmount();
  for (let piece = 1; piece <= 2 * PIECES; piece++) {
    device.hasFileSystem = false;
    await phone.onErase?.(piece / (2 * PIECES));
    await sleep(phone.delayMs('command'), power);
    if (piece === PIECES) device.holdsOwnerData &&= traits.ignoresOverwrite;
    onProgress({ done: (traits.dataBytes * piece) / (2 * PIECES), total: traits.dataBytes });
  }
  if (!traits.formatsData) return { status: 1, output: '' };
  data.makeFileSystem();
  data.mount();
  const lines = [
    traits.discardsSecurely && ERASE_SAYS.discarded,
    !traits.ignoresOverwrite && ERASE_SAYS.verified,
  ];
  return { status: Number(traits.ignoresOverwrite), output: lines.filter(Boolean).join('\n') };
}

async function unpack(phone: MemoryHandset, archive: string, power: AbortSignal): Promise<Ending> {
  const { files, data } = phone;
  const bytes = data.mounted && files.get(archive);
  if (!bytes) return { status: 1, output: 'tar: No such file or directory' };
  for await (const { header, body } of tarEntries([bytes])) {
    const path = posix.normalize(header.name).replace(/\/$/, '');
    const { mode = 0, uid = 0, gid = 0, type } = header;
    const [contents, target] = [await buffer(body), header.linkname ?? ''];
    power.throwIfAborted();
    if (contents.length > data.freeBytes) return { status: 1, output: 'tar: No space left on device' };
    if (type === 'symlink') files.link(path, target);
    else if (type !== 'directory') files.set(path, (type === 'link' && files.get(target)) || contents);
    const kind = type === 'directory' ? 'folder' : type === 'symlink' ? 'link' : 'file';
    files.attributes.set(path, { kind, mode: mode & 0o7777, uid, gid });
  }
  await sleep(phone.delayMs('command'), power);
  return { status: 0, output: '' };
}

/** Like tar, it goes on past what it cannot read, and complains. */
export async function packFiles(
  { files, traits, power }: MemoryHandset,
  { paths, exclude }: PackRequest,
): Promise<{ archive: Buffer; complaints: string }> {
  const isExcluded = (path: string): boolean => exclude.some((top) => `${path}/`.startsWith(`${top}/`));
  const isLocked = (path: string): boolean =>
    traits.encryptedHome && power === 'recovery' && path.startsWith(`${ENCRYPTED_FOLDER}/`);
  const pack = tar.pack();
  const complaints: string[] = [];
  for (const name of paths.flatMap((path) => (files.stat(path) ? files.walk(path) : [path]))) {
    if (isExcluded(name)) continue;
    const [stat, contents = Buffer.alloc(0)] = [files.stat(name), files.get(name)];
    const header = { name, mode: stat?.mode, uid: stat?.uid, gid: stat?.gid, mtime: new Date(0) };
    if (!stat) complaints.push(`tar: ${name}: No such file or directory`);
    else if (isLocked(name)) complaints.push(`tar: ${name}: Required key not available`);
    else if (stat.kind === 'folder') pack.entry({ ...header, name: `${name}/`, type: 'directory' });
    else if (stat.kind === 'link') pack.entry({ ...header, type: 'symlink', linkname: contents.toString() });
    else pack.entry(header, contents);
  }
  pack.finalize();
  return { archive: await buffer(pack as AsyncIterable<Buffer>), complaints: complaints.join('\n') };
}
