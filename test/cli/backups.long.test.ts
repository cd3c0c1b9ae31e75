import { execFileSync } from 'node:child_process';
import { chmodSync, linkSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { KiB, MiB } from '../../core/limits.ts';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { remove, writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import { eventually, resultOf } from '../support/story.ts';
import { noise } from '../support/tree/tarball.ts';

const HOME = 'user-data/phablet';
const ODD = `${HOME}/Übersicht 'März' $(id)\n${'long '.repeat(25)}.txt`;

describe.skipIf(lacks(...BENCH_PROGRAMS, 'busybox', 'toybox'))('backups over adb', () => {
  test.each([
    ['toybox', { programs: 'toybox' }],
    ['BusyBox, old adbd and no md5sum', { programs: 'busybox', old: true, shellNoise: 'WARNING: linker' }],
  ] as const)('a phone with %s gets its files back, with a passphrase', async (_, traits) => {
    await using bench = await startBench();
    const phone = await bench.addPhone({ stepMs: 0, bootMs: 20, ...traits });
    const [data, photo] = [phone.disk.data, Buffer.concat([noise(300 * KiB), Buffer.from('\r\n\n')])];
    writeFiles(data, { [ODD]: photo, [`${HOME}/latest`]: { symlink: 'Documents' } });
    writeFiles(bench.folder, { secret: 'größe \r\nignored' });
    chmodSync(join(data, ODD), 0o640);
    linkSync(join(data, ODD), join(data, HOME, 'same'));
    const socket = createServer().listen(join(data, HOME, 's'));
    onTestFinished(() => void socket.close());

    const secret = ['--passphrase-file', join(bench.folder, 'secret')];
    const made = resultOf(await bench.slipway(['backup', '--all', '--field', 'Ticket=7', ...secret]), phone);
    expect([made.error, made.outcome]).toEqual([undefined, 'backed-up']);
    await phone.settled();
    expect(phone.mode).toBe('booted');
    expect((await bench.text(['backups'])).stdout).toContain('passphrase, Ticket=7');

    remove(join(data, HOME));
    const restore = ['restore', '-s', phone.serial, made.backup];
    expect((await bench.text([...restore, ...secret])).status).toBe(2);
    expect(resultOf(await bench.slipway([...restore, '--yes']), phone).error.code).toBe('bad-backup');
    const restored = resultOf(await bench.slipway([...restore, '--yes', ...secret]), phone);
    expect([restored.error, restored.outcome]).toEqual([undefined, 'restored']);
    expect(readFileSync(join(data, ODD)).equals(photo)).toBe(true);
    expect(statSync(join(data, ODD))).toMatchObject({ mode: 0o100640, nlink: 2 });
    expect((await bench.text(['history', '--json'])).stdout).not.toContain('größe');

    expect((await bench.text(['backups', 'delete', made.backup])).status).toBe(2);
    await bench.text(['backups', 'delete', made.backup, '--yes']);
    expect((await bench.text(['backups'])).stdout).toContain('no backups');
  });

  test('a kill leaves no backup, a pulled cable begins it again, and a killed restore is run again', async () => {
    await using bench = await startBench();
    const phone = await bench.addPhone({ stepMs: 0, bootMs: 20, bytesPerSecond: 2 * MiB });
    const [to, film] = [join(bench.folder, 'kept'), noise(6 * MiB)];
    writeFiles(phone.disk.data, { [`${HOME}/film`]: film });
    const backup = ['backup', '-s', phone.serial, '--to', to];
    const drafts = (but: string[] = []) =>
      eventually(() => {
        const names = readdirSync(to).filter(
          (name) => !but.includes(name) && statSync(join(to, name)).size > MiB,
        );
        expect(names).toEqual([expect.stringMatching(/^\..*\.part$/)]);
        return names;
      });

    const killed = bench.start(backup);
    const left = await drafts();
    killed.child.kill('SIGKILL');
    await Promise.allSettled([killed.done]);
    const second = bench.start(backup);
    await drafts(left);
    await phone.unplug();
    await phone.plug();
    const { backup: file, error } = resultOf(await second.done, phone);
    expect([error, readdirSync(to).map((name) => join(to, name))]).toEqual([undefined, [file]]);
    expect(execFileSync('tar', ['-xOf', file, `${HOME}/film`], { maxBuffer: 8 * MiB }).equals(film)).toBe(
      true,
    );
    await phone.settled();
    expect(phone.mode).toBe('booted');

    const restore = ['restore', '-s', phone.serial, file, '--yes'];
    const first = bench.start(restore);
    phone.onPush = ({ offset }) => offset > MiB && first.child.kill('SIGKILL');
    await Promise.allSettled([first.done]);
    phone.onPush = undefined;
    expect((await bench.slipway(['devices'])).records[0].known.data).toBe('unknown');
    expect(resultOf(await bench.slipway(restore), phone)).toMatchObject({
      outcome: 'restored',
      data: 'kept',
    });
    expect(readFileSync(join(phone.disk.data, HOME, 'film')).equals(film)).toBe(true);
    expect(readdirSync(phone.disk.data).filter((name) => name.startsWith('.slipway'))).toEqual([]);
  });
});
