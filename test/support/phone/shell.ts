import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex, Writable } from 'node:stream';
import { ENCRYPTED_FOLDER } from '../../../core/practice/handset-data.ts';
import { remove, writeFiles } from '../files.ts';
import { findProgram } from '../programs.ts';
import type { Stream } from './adbd.ts';
import { confine } from './confine.ts';
import { processFiles } from './disk.ts';
import type { Phone } from './phone.ts';
import { answerRequest } from './requests.ts';

const USERLAND = join(import.meta.dirname, 'userland.sh');
// Read once, since a test may hide programs from the code that it tests.
const [SH, PATH] = [findProgram('sh'), process.env.PATH];
const NEWER = ['md5sum', 'sha256sum', 'stat'];
const READERS = [
  ...'base64 basename cat cut dirname du grep head ls readlink sleep tail tr wc'.split(' '),
  ...NEWER,
];
const WRITERS = ['chmod', 'mkdir', 'mkfifo', 'mv', 'rm', 'rmdir', 'tee', 'touch'];

const applets = new Map([['host', '']]);

let lastPid = 1000;

/** Runs a command in a real `sh` that sees only the phone's files, until it ends or `until` aborts. */
function startShell(phone: Phone, command: string, until: AbortSignal) {
  const { disk, traits } = phone;
  const script = confine(command, disk.root);
  const pid = ++lastPid;
  writeFiles(disk.root, {
    ...processFiles(pid, 'sh', ['sh', '-c', command]),
    'sys/class/power_supply/battery/capacity': `${traits.battery}\n`,
  });
  const shell = spawn(SH, ['-c', 'exec 2>&1; . "$1"; eval "$2"', 'sh', USERLAND, script], {
    cwd: disk.root,
    env: environment(phone),
    stdio: ['pipe', 'pipe', 'ignore', 'pipe'],
    detached: true,
  });
  const kill = () => shell.exitCode === null && !shell.signalCode && process.kill(-shell.pid, 'SIGKILL');
  until.addEventListener('abort', kill);
  shell.on('exit', () => {
    until.removeEventListener('abort', kill);
    remove(join(disk.root, `proc/${pid}`));
  });
  serveRequests(phone, shell.stdio[3] as Duplex).catch(() => {});
  return shell;
}

/** A program asks in one line, and gets its status and output in one line. */
async function serveRequests(phone: Phone, channel: Duplex) {
  const power = phone.powerSignal;
  const detach = (script: string) => startShell(phone, script, power).stdout.resume();
  channel.on('error', () => {});
  for await (const line of createInterface(channel)) {
    if (power.aborted) return;
    const { status, output = '' } = await answerRequest(phone, line.split(' '), detach);
    channel.write(`${status} ${output.replaceAll('\n', '\\n')}\n`);
  }
}

async function shellOn(stream: Stream, phone: Phone, command: string) {
  phone.commands.push(command);
  await stream.during(phone.onShell?.(command));
  stream.signal.throwIfAborted();
  const shell = startShell(phone, command, stream.signal);
  feed(shell.stdin, stream).catch(() => {});
  return shell;
}

export async function serveShell(phone: Phone, command: string, stream: Stream) {
  const { disk, traits } = phone;
  const shell = await shellOn(stream, phone, command);
  const output = Buffer.concat(await shell.stdout.toArray()).toString('latin1');
  const text = (traits.shellNoise && `${traits.shellNoise}\n`) + disk.asSeenByPhone(output);
  await stream.write(Buffer.from(traits.old ? text.replaceAll('\n', '\r\n') : text, 'latin1'));
}

/** `exec:` passes on each byte as it comes, on old adbd too. */
export async function serveExec(phone: Phone, command: string, stream: Stream) {
  const { shellNoise } = phone.traits;
  const shell = await shellOn(stream, phone, shellNoise ? `echo '${shellNoise}'; ${command}` : command);
  for await (const chunk of shell.stdout) await stream.write(chunk);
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
    _DATA_PROGRAMS: join(import.meta.dirname, 'data-programs.sh'),
    _DATA_BYTES: String(traits.dataBytes),
    _FORMATS: traits.formatsData ? 'yes' : '',
    _DISCARDS: traits.discardsSecurely ? 'yes' : '',
    _LOCKED: traits.encryptedHome && mode === 'recovery' ? ENCRYPTED_FOLDER : '',
    _IS_ROOT: process.getuid() === 0 ? 'yes' : '',
    _DF_DATA: df('/data', traits.dataBytes, phone.storage.data.bytes, traits.old),
    _DF_ROOT: df('/', mode === 'booted' ? systemCapacity : traits.cacheBytes, 0, traits.old),
  };
}

function df(point: string, total: number, used: number, old: boolean) {
  const blocks = [total, used, Math.max(0, total - used)].map((bytes) => Math.floor(bytes / 1024));
  return old
    ? `Filesystem Size Used Free Blksize\n${point} ${blocks.map((count) => `${count}.0K`).join(' ')} 4096`
    : `Filesystem 1K-blocks Used Available Use% Mounted on\n/dev/block/mmcblk0p22 ${blocks.join(' ')} ${Math.ceil((100 * used) / total)}% ${point}`;
}
