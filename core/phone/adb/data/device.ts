import type { DataDevice } from '../../data-partition.ts';
import { entriesFor, FORMATTERS, FSTABS } from '../../fstab.ts';
import type { Link } from '../link.ts';
import { quote, Script } from '../script.ts';

/** ext4 and f2fs both have their superblock in here. */
const START_BYTES = 4096;

export async function readDevice(link: Link, signal: AbortSignal): Promise<DataDevice | undefined> {
  const programs = [...FORMATTERS.values()].flat().map(([program]) => program);
  const tables = await link.run(
    new Script(
      `section fstab; cat ${FSTABS.join(' ')}; section mounts; cat /proc/mounts`,
      `for program in dd md5sum sha256sum ${programs.join(' ')}; do type $program >/dev/null && section "has $program"; done`,
    ),
    signal,
  );
  const [listed] = entriesFor('/data', tables.text('fstab'));
  // An fstab may offer several types. The mount shows which one is really there.
  const mounted = entriesFor('/data', tables.text('mounts')).at(-1);
  const entry = mounted ?? listed;
  if (!listed || !entry) return undefined;

  const device = quote(entry.device);
  const answer = await link.run(
    new Script(
      `section bytes; blockdev --getsize64 ${device}`,
      `section start; dd if=${device} bs=${START_BYTES} count=1 | base64`,
    ),
    signal,
  );
  const bytes = answer.number('bytes');
  if (!bytes) return undefined;
  const has = (program: string): boolean => tables.has(`has ${program}`);
  return {
    path: entry.device,
    type: entry.type,
    bytes,
    canFormat: FORMATTERS.get(entry.type)?.some(([program]) => has(program)) ?? false,
    canOverwrite: has('dd') && (has('md5sum') || has('sha256sum')),
    blank: Buffer.from(answer.text('start'), 'base64').equals(Buffer.alloc(START_BYTES)),
  };
}
