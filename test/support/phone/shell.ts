import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { remove, writeFiles } from '../files.ts';
import { findProgram } from '../programs.ts';
import type { Stream } from './adbd.ts';
import { confine } from './confine.ts';
import { processFiles } from './disk.ts';
import type { Phone } from './phone.ts';

const USERLAND = join(import.meta.dirname, 'userland.sh');
// Read once, since a test may hide programs from the code that it tests.
const [SH, PATH] = [findProgram('sh'), process.env.PATH];
const NEWER = ['md5sum', 'sha256sum', 'stat'];
const READERS = [
  ...'base64 basename cat cut dirname grep head ls readlink sleep tail tr wc'.split(' '),
  ...NEWER,
];
const WRITERS = ['mkdir', 'mv', 'rm', 'rmdir', 'touch'];

const applets = new Map([['host', '']]);

let lastPid = 1000;

/** Runs a command in a real `sh` that sees only the phone's files. */
export async function serveShell(phone: Phone, command: string, stream: Stream) {
  const { disk, traits } = phone;
  phone.commands.push(command);
  await stream.during(phone.onShell?.(command));
  stream.signal.throwIfAborted();
  const script = confine(command, disk.root);
  const entry = `proc/${++lastPid}`;
  writeFiles(disk.root, {
    ...processFiles(lastPid, 'sh', ['sh', '-c', command]),
    'sys/class/power_supply/battery/capacity': `${traits.battery}\n`,
  });
  const shell = spawn(SH, ['-c', 'exec 2>&1; . "$1"; eval "$2"', 'sh', USERLAND, script], {
    cwd: disk.root,
    env: environment(phone),
    stdio: ['pipe', 'pipe', 'ignore'],
    detached: true,
  });
  const kill = () => shell.exitCode === null && !shell.signalCode && process.kill(-shell.pid, 'SIGKILL');
  stream.signal.addEventListener('abort', kill);
  feed(shell.stdin, stream).catch(() => {});
  const output = Buffer.concat(await shell.stdout.toArray()).toString('latin1');
  stream.signal.removeEventListener('abort', kill);
  remove(join(disk.root, entry));

  const text = (traits.shellNoise && `${traits.shellNoise}\n`) + disk.asSeenByPhone(output);
  await stream.write(Buffer.from(traits.old ? text.replaceAll('\n', '\r\n') : text, 'latin1'));
}

/** The shell's input ends when the stream does. */
async function feed(input: Writable, stream: Stream) {
  input.on('error', () => {});
  try {
    for (;;) input.write(await stream.read(1));
  } finally {
    input.end();
  }
}

/** The names of the programs that BusyBox or toybox has. */
function appletsOf(box: string) {
  if (!applets.has(box)) {
    const list = execFileSync(box, box === 'busybox' ? ['--list'] : [], { env: { PATH } });
    applets.set(box, String(list).replace(/\s+/g, ' '));
  }
  return applets.get(box);
}

function environment(phone: Phone) {
  const { disk, traits, mode, systemCapacity } = phone;
  const lacking = [...traits.without, ...(traits.old ? NEWER : [])];
  const present = (names: string[]) => names.filter((name) => !lacking.includes(name)).join(' ');
  return {
    LC_ALL: 'C',
    HOME: disk.root,
    _PATH: PATH,
    _FOLDER: disk.folder,
    _WRITABLE: disk.writable.join(' '),
    _READERS: present(READERS),
    _WRITERS: present(WRITERS),
    _BOX: traits.programs,
    _APPLETS: appletsOf(traits.programs),
    _GREP_STOPS_AT_NUL: mode === 'recovery' && traits.halium === 9 ? 'yes' : '',
    _PROPERTIES: Object.entries(phone.properties)
      .map(([name, value]) => `\n${name}=${value}`)
      .join(''),
    _RECOVERY_CACHE: mode === 'recovery' && !phone.program ? traits.recoveryCache : '',
    _NOW: String(phone.clock),
    _DF_SYSTEM: phone.systemMounted
      ? df('/cache/system', systemCapacity, phone.storage.system.bytes, traits.old)
      : '',
    _DF_CACHE: df('/cache', traits.cacheBytes, disk.cacheUsed, traits.old),
    _DF_ROOT: df('/', mode === 'booted' ? systemCapacity : traits.cacheBytes, 0, traits.old),
  };
}

function df(point: string, total: number, used: number, old: boolean) {
  const blocks = [total, used, Math.max(0, total - used)].map((bytes) => Math.floor(bytes / 1024));
  return old
    ? `Filesystem Size Used Free Blksize\n${point} ${blocks.map((count) => `${count}.0K`).join(' ')} 4096`
    : `Filesystem 1K-blocks Used Available Use% Mounted on\n/dev/block/mmcblk0p22 ${blocks.join(' ')} ${Math.ceil((100 * used) / total)}% ${point}`;
}
