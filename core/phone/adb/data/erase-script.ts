import { MiB } from '../../../limits.ts';
import { type DataDevice, ERASE_SAYS } from '../../data-partition.ts';
import { FORMATTERS } from '../../fstab.ts';
import { CACHE_ID_FILE } from '../../session.ts';
import { quote } from '../script.ts';

const SECTOR = 512;
/** Progress is noted after each piece. */
export const PIECE_BYTES = 64 * MiB;

/**
 * The whole erase as one script, so that a phone which loses its station still ends with a file system.
 * It counts pieces, not bytes, because recovery's shell has 32-bit numbers.
 */
export function eraseScript({ path, type, bytes }: DataDevice, progressFile: string): string[] {
  const device = quote(path);
  const rest = bytes % PIECE_BYTES;
  const lastPieces = [
    [MiB, Math.floor(rest / MiB)],
    [SECTOR, (rest % MiB) / SECTOR],
  ].filter(([, count]) => count !== 0);
  const wholePiece = `${MiB} ${PIECE_BYTES / MiB}`;
  // Each `dd` goes on where the last one stopped, on the one descriptor that the pass has open.
  const pass = (action: string): string =>
    [
      `left=${Math.floor(bytes / PIECE_BYTES)}; while [ $left -gt 0 ]; do ${action} ${wholePiece} || return`,
      `left=$((left - 1)); pieces=$((pieces + 1)); echo $pieces >${progressFile}; done`,
      ...lastPieces.map((piece) => `${action} ${piece.join(' ')} || return`),
    ].join('\n');
  const format = (FORMATTERS.get(type) ?? [])
    .map((words) => `{ type ${words[0]} >/dev/null 2>&1 && ${words.join(' ')} ${device} </dev/null; }`)
    .join(' || ');
  return [
    'pieces=0; sum=sha256sum; md5sum </dev/null >/dev/null 2>&1 && sum=md5sum',
    'zeros() { dd if=/dev/zero bs=$1 count=$2 2>/dev/null; }',
    'holds_zeros() { [ "$1 $2" = "$shape" ] || { shape="$1 $2"; wanted=$(zeros $1 $2 | $sum); }',
    '[ -n "$wanted" ] && [ "$(dd bs=$1 count=$2 2>/dev/null | $sum)" = "$wanted" ]; }',
    `overwrite() { ${pass('zeros')}\n}`,
    `read_back() { ${pass('holds_zeros')}\n}`,

    // A cache that lives on /data goes with it, and is made again with its id, which tells this phone from others.
    `id=; read -r id 2>/dev/null </cache/${CACHE_ID_FILE}; cache=; bound=`,
    'for folder in cache android-data/cache; do [ /cache -ef /data/$folder ] && cache=$folder; done',
    `[ -n "$cache" ] && grep -q ' /cache ' /proc/mounts && bound=yes && umount /cache`,
    `grep -q ' /data ' /proc/mounts && umount /data`,
    `grep -q -e ' /data ' -e ${quote(`^${path} `)} /proc/mounts && { echo 'The partition is in use'; exit 2; }`,

    `type blkdiscard >/dev/null 2>&1 && blkdiscard -s ${device} && echo '${ERASE_SAYS.discarded}'`,
    // Where the flush is not allowed, the kernel still drops a device's cached pages as its last user closes it.
    `overwrite >${device} && sync && { blockdev --flushbufs ${device} 2>/dev/null; read_back <${device}; } && verified=yes`,
    `{ ${format}; } && mount -t ${quote(type)} ${device} /data || exit 1`,
    `[ -n "$cache" ] && mkdir -p /data/$cache/recovery && echo "$id" >/data/$cache/${CACHE_ID_FILE}`,
    '[ -n "$bound" ] && mount -o bind /data/$cache /cache',
    `sync; [ -n "$verified" ] && echo '${ERASE_SAYS.verified}'`,
  ];
}
