import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';

const SYSLOG = [
  'lightdm: the display server could not start',
  'kernel: page allocation failure',
  "NetworkManager[12]: activating 'Villa Rosa'",
  'gallery: cannot open /home/phablet/Pictures/anna.jpg: broken',
  'accounts: sync for anna@example.org and +491701234567 failed',
];

test.skipIf(lacks(...BENCH_PROGRAMS))(
  "a phone that Slipway has never met gives its own logs, and nothing of its owner's",
  async () => {
    await using bench = await startBench();
    const phone = await bench.addPhone({ mode: 'recovery' });
    writeFiles(phone.disk.root, {
      'sys/fs/pstore/console-ramoops-0': 'Kernel panic: no init found\n',
      'sys/fs/pstore/pmsg-ramoops-0': 'a message to anna\n',
      'proc/last_kmsg': 'reading this restarts some phones\n',
    });
    writeFiles(phone.disk.data, {
      'system-data/var/log/syslog': `${'an old line\n'.repeat(100_000)}${SYSLOG.join('\n')}\n`,
      'system-data/var/log/auth.log': 'anna logged in\n',
      'system-data/var/log/kern.log': { symlink: '../../../user-data/phablet/Documents/notes.txt' },
    });
    const bundle = join(bench.folder, 'bundle.tar.xz');
    expect(await bench.text(['support-bundle', phone.serial, bundle])).toMatchObject({ status: 0 });
    const text = String(execFileSync('tar', ['-xOf', bundle], { maxBuffer: 2 ** 21 }));
    for (const wanted of ['Kernel panic', SYSLOG[0], SYSLOG[1]])
      expect(text.includes(wanted), wanted).toBe(true);
    expect(/anna|Villa|4917|Notes|restarts some/.exec(text)?.[0]).toBeUndefined();
    expect(phone.reboots).toEqual([]);

    await phone.unplug();
    expect(await bench.text(['support-bundle', phone.serial, bundle])).toMatchObject({ status: 2 });
  },
);
