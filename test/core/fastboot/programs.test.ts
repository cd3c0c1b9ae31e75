import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FastbootPrograms } from '../../../core/fastboot/programs.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { PACKAGED_FASTBOOT } from '../../support/phone/fastboot-usb.ts';
import { scratch } from '../../support/scratch.ts';

test.skipIf(!PACKAGED_FASTBOOT || process.platform !== 'linux')(
  'a fastboot that cannot format gives way to the packaged one, unless it was named',
  async () => {
    const bare = join(scratch(), 'fastboot');
    copyFileSync(PACKAGED_FASTBOOT, bare);
    writeFiles(dirname(bare), { lib64: { symlink: join(dirname(PACKAGED_FASTBOOT), 'lib64') } });
    vi.stubEnv('PATH', dirname(bare));
    onTestFinished(() => void vi.unstubAllEnvs());
    const found = new FastbootPrograms(undefined);
    expect([await found.any(), await found.best()]).toEqual(['fastboot', PACKAGED_FASTBOOT]);
    const named = new FastbootPrograms(bare);
    expect(await named.best()).toBe(bare);
    await expect(named.thatMakes('ext4')).rejects.toThrow(failure('fastboot-missing'));
  },
);
