import { LIST_MODEMS } from '../phone/modems.ts';
import type { Ran } from '../phone/session.ts';
import type { Handset } from './handset.ts';

const CACHE_DEVICE = '/dev/block/by-name/cache';

/** The few programs that install recipes run in a practice phone's recovery, and the one that gives its IMEI. */
export function runOn(phone: Handset, [program, ...words]: readonly string[]): Ran {
  const done = (output = ''): Ran => ({ status: 0, output });
  const cacheLine = `${CACHE_DEVICE} /cache ext4 defaults 0 0`;
  if (program === 'getprop') return done(phone.properties[words[0] ?? '']);
  if ([program, ...words].join() === LIST_MODEMS.join() && phone.traits.imei)
    return done(`[ /ril_0 ]\n    Online = 1\n    Serial = ${phone.traits.imei}\n`);
  if (program === 'cat' && words.includes('/etc/recovery.fstab')) return done(cacheLine);
  if (program === 'cat' && words.includes('/proc/mounts')) return done(phone.cacheMounted ? cacheLine : '');
  if ((program === 'mount' || program === 'umount') && words.at(-1) === '/cache') {
    phone.cacheMounted = program === 'mount';
    return done();
  }
  if (program === 'mke2fs' && words.at(-1) === CACHE_DEVICE) {
    if (phone.cacheMounted)
      return { status: 1, output: `${CACHE_DEVICE} is mounted; will not make a filesystem here!` };
    for (const partition of [phone.storage.cache, phone.storage.inbox]) partition.clear();
    return done();
  }
  return { status: 127, output: `${program}: not found` };
}
