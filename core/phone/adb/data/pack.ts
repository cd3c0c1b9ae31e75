import { randomBytes } from 'node:crypto';
import { SlipwayError } from '../../../errors.ts';
import { msg } from '../../../text/message.ts';
import type { Packed, PackRequest } from '../../data-partition.ts';
import { dataRefusal } from '../../data-refusal.ts';
import { quote, Script } from '../script.ts';
import { type DataShell } from './shell.ts';

const COMPLAINT_BYTES = 262_144;
const WHAT = 'pack files';

/**
 * `exec:` carries bytes unchanged on old and new adbd, but mixes error output in, and has no exit status.
 * So tar's complaints, its status and the stream's digest go to files in memory, and are fetched afterwards.
 */
export async function pack(
  shell: DataShell,
  { paths, exclude }: PackRequest,
  consume: (archive: AsyncIterable<Buffer>) => Promise<void>,
  signal: AbortSignal,
): Promise<Packed> {
  const notes = `/tmp/slipway-pack-${randomBytes(6).toString('hex')}`;
  // Members keep these names, so they get no ./ in front.
  const member = (path: string): string => quote(shell.absolute(path).slice(shell.root.length + 1));
  const probe = 'tar -cf /dev/null --exclude=none /proc/mounts >/dev/null 2>&1 && section excludes';
  const prepare = `rm -rf /tmp/slipway-pack-*; ${probe}; (umask 077; mkdir ${notes})`;
  const excluded = (await shell.run(WHAT, prepare, signal)).has('excludes');
  const options = excluded ? exclude.map((path) => `--exclude=${member(path)}`) : [];
  const words = [...options, '--', ...paths.map(member)];
  const tar = `{ tar -cf - ${words.join(' ')} 2>${notes}/complaints; echo $? >${notes}/status; }`;
  const script = new Script(
    `cd ${shell.root} || exit`,
    `section archive; if md5sum </dev/null >/dev/null && mkfifo ${notes}/copy; then`,
    `md5sum <${notes}/copy >${notes}/md5 & ${tar} | tee ${notes}/copy; wait; else ${tar}; fi; exit`,
  );
  await shell.link.stream(WHAT, script, 'archive', consume, signal);

  const answer = await shell.link.runPrivately(
    'read how packing ended',
    new Script(
      `section status; cat ${notes}/status; section md5; cat ${notes}/md5`,
      `section complaints; head -c ${COMPLAINT_BYTES} ${notes}/complaints; rm -rf ${notes}`,
    ),
    signal,
  );
  const status = answer.number('status');
  if (status === undefined)
    throw new SlipwayError(
      'disconnected',
      msg('The archive from {serial} was cut short.', { serial: shell.link.serial }),
    );
  if (status === 127) throw dataRefusal(WHAT, msg('it has no tar'));
  return {
    status,
    excluded,
    complaints: answer.text('complaints'),
    md5: /^[0-9a-f]{32}/.exec(answer.text('md5'))?.[0],
  };
}
