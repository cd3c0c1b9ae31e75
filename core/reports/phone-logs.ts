import { posix } from 'node:path';
import { tarEntries } from '../archive/tar.ts';
import { Tail } from '../async/tail.ts';
import { messageOf } from '../errors.ts';
import { withoutPersonalLines } from '../home/redact.ts';
import { MiB } from '../limits.ts';
import type { DataPartition } from '../phone/data-partition.ts';
import type { Reading } from '../phone/phone.ts';
import { isAtWork, type Session } from '../phone/session.ts';

/** Of each log, from its end. */
const LOG_BYTES = MiB;
const PSTORE = '/sys/fs/pstore';
const LOG_FOLDER = 'system-data/var/log';
/** Only logs of the system itself, as text. Others, such as the journal's files, may hold anything of the owner's. */
const SYSTEM_LOGS = {
  [LOG_FOLDER]: /^(syslog|kern\.log|dmesg|boot\.log)(\.[01])?$/,
  [`${LOG_FOLDER}/lightdm`]: /\.log$/,
  [`${LOG_FOLDER}/upstart`]: /^(lightdm|lxc-android|mountall|udev)[\w-]*\.log$/,
};

type Logs = Record<string, string>;

/** An attached phone's own logs, by file name. The phone is not restarted. `missing.txt` says what could not be read. */
export async function phoneLogs({ session, upgrader }: Reading, signal: AbortSignal): Promise<Logs> {
  const logs: Logs = upgrader.log ? { 'recovery.log': upgrader.log } : {};
  const missing: string[] = [];
  const sources: Record<string, () => Promise<Logs>> = {
    "The kernel's last log": () => lastKernelLogs(session, signal),
    "The system's logs": async () => {
      if (isAtWork(upgrader)) throw new Error('recovery is at work');
      return { ...(await journal(session, signal)), ...(await systemLogs(session.data, signal)) };
    },
  };
  for (const [what, read] of Object.entries(sources)) {
    try {
      const found = await read();
      if (Object.keys(found).length === 0) missing.push(`${what}: none found that adb may read`);
      Object.assign(logs, found);
    } catch (error) {
      signal.throwIfAborted();
      missing.push(`${what}: ${messageOf(error)}`);
    }
  }
  if (missing.length > 0) logs['missing.txt'] = missing.join('\n');
  return Object.fromEntries(
    Object.entries(logs).map(([name, text]) => [name, `${withoutPersonalLines(text)}\n`]),
  );
}

async function outputOf(session: Session, words: string[], signal: AbortSignal): Promise<string> {
  const { status, output } = await session.run(words, signal);
  return status === 0 ? output : '';
}

async function lastKernelLogs(session: Session, signal: AbortSignal): Promise<Logs> {
  const names = (await outputOf(session, ['ls', PSTORE], signal)).split(/\s+/);
  // The other files there hold what Android's apps logged.
  const stored = names.filter((name) => /^(console|dmesg)-ramoops[\w-]*$/.test(name));
  // Reading last_kmsg has restarted a phone, so it is read only where there is nothing else.
  const paths = stored.length > 0 ? stored.map((name) => `${PSTORE}/${name}`) : ['/proc/last_kmsg'];
  const logs: Logs = {};
  for (const path of paths) {
    const text = await outputOf(session, ['tail', '-c', String(LOG_BYTES), path], signal);
    if (text) logs[`kernel/${posix.basename(path)}`] = text;
  }
  return logs;
}

/** Only a started system can turn its journal into text. */
async function journal(session: Session, signal: AbortSignal): Promise<Logs> {
  const words = ['journalctl', '--system', '--quiet', '--no-pager', '--lines=3000'];
  const text = session.mode === 'booted' && (await outputOf(session, words, signal));
  return text ? { 'system/journal': text } : {};
}

async function systemLogs(data: DataPartition, signal: AbortSignal): Promise<Logs> {
  const { mounted, detail } = await data.mount(signal);
  if (!mounted) throw new Error(`the data partition is not mounted. ${detail}`);
  const paths: string[] = [];
  for (const [folder, wanted] of Object.entries(SYSTEM_LOGS)) {
    const entries = await data.list(folder, signal);
    const files = entries.filter(({ name, kind }) => kind === 'file' && wanted.test(name));
    paths.push(...files.map(({ name }) => `${folder}/${name}`));
  }
  const logs: Logs = {};
  const keepEnds = async (archive: AsyncIterable<Buffer>): Promise<void> => {
    for await (const { header, body } of tarEntries(archive)) {
      const tail = new Tail(LOG_BYTES);
      for await (const chunk of body) tail.push(chunk);
      // A line that is cut may have lost the word which marks it as personal.
      const text = header.size > LOG_BYTES ? String(tail.bytes).replace(/^.*\n?/, '') : String(tail.bytes);
      if (paths.includes(header.name)) logs[`system/${posix.relative(LOG_FOLDER, header.name)}`] = text;
    }
  };
  if (paths.length > 0) await data.pack({ paths, exclude: [] }, keepEnds, signal);
  return logs;
}
