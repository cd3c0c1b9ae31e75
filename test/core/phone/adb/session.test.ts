import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { LIMITS } from '../../../../core/limits.ts';
import { failure } from '../../../support/failure.ts';
import { writeFiles } from '../../../support/files.ts';
import { lacks } from '../../../support/programs.ts';
import { SAVED_AS } from '../../../support/saved.ts';
import { noise } from '../../../support/tree/tarball.ts';
import { attached, seen, STALLED, SYSTEM } from './attached.ts';

const IDLE = { installed: false, running: false, migrating: false, visible: true, draft: false, log: '' };
const ADBDS = [
  ['new adbd', {}],
  ['old, noisy adbd', { old: true, shellNoise: 'WARNING: linker: unused DT entry' }],
];

describe.skipIf(lacks('adb'))('a phone', () => {
  test.each(ADBDS)('says what it is when booted, over %s', async (_, traits) => {
    const system = {
      'etc/system-image/config.d/00_default.ini': { symlink: '../dangling.ini' },
      'etc/system-image/config.d/9_channel.ini': '[service]\nchannel: stable\ndevice: sargo\nbuild_number: 7',
      'etc/system-image/config.d/10_by hand.ini': SAVED_AS['UTF-16LE with a mark and CRLF'](
        '[service]\nbuild_number = 8\nversion_detail: é',
      ),
    };
    const { handset, read } = await attached({
      ...traits,
      system,
      product: 'bonito',
      battery: 41,
      machineId: 'abc',
      clockOffset: -1e9,
    });
    writeFiles(handset.disk.data, { '.last_update': '' });
    utimesSync(join(handset.disk.data, '.last_update'), 1e9, 1e9);
    const identity = await read();
    expect(identity).toMatchObject({ mode: 'booted', product: 'bonito', battery: 41, upgrader: IDLE });
    expect(identity.installed).toEqual({
      build: 8,
      channel: 'stable',
      device: 'sargo',
      versionDetail: 'é',
      machineId: 'abc',
      lastUpdate: '2001-09-09T01:46:40.000Z',
    });
    expect(identity.clock).toBeCloseTo(Date.now() / 1000 - 1e9, -4);
  });

  test.each(ADBDS)('says what it is in recovery, over %s', async (_, traits) => {
    const { read } = await attached({ ...traits, mode: 'recovery', battery: 0, skipsVerification: true });
    const identity = await read();
    expect(identity).toMatchObject({
      mode: 'recovery',
      product: 'mako',
      battery: 0,
      skipsVerification: true,
    });
    expect([identity.installed, identity.upgrader]).toEqual([{}, { ...IDLE, installed: true }]);
  });

  test('has no upgrader in a third-party recovery', async () => {
    const { read } = await attached({ mode: 'recovery', ubuntuRecovery: false });
    expect(await read()).toMatchObject({ skipsVerification: false, upgrader: IDLE });
  });

  test("takes its cache's place from its ini, as a path and never as a command", async () => {
    const folder = "/android/cache/it's $(echo) é";
    const { handset, read } = await attached({
      system: { 'etc/system-image/channel.ini': `[updater]\ncache_partition: ${folder}/` },
    });
    writeFiles(handset.disk.cache, { "it's $(echo) é/ubuntu_command": 'x' });
    const { stagingDir, upgrader } = await read();
    expect(upgrader.pending).toBe('');
    expect(await stagingDir.inspect(never())).toMatchObject({
      folder,
      condition: 'usable',
      files: new Map([['ubuntu_command', 1]]),
    });
  });

  test('gives its root keyring, or nothing where it has none, but not a huge one', async () => {
    const { handset, session } = await attached({ old: true, system: { ...SYSTEM, 'usr/share/other': '' } });
    const carry = (bytes) =>
      writeFiles(handset.disk.system, { 'usr/share/system-image/archive-master.tar.xz': bytes });
    expect(await session().rootKeyring(never())).toBeUndefined();
    carry(noise(70_000));
    expect((await session().rootKeyring(never())).equals(noise(70_000))).toBe(true);
    carry(noise(LIMITS.keyringBytes + 1));
    await expect(session().rootKeyring(never())).rejects.toThrow(failure('too-large'));
  });

  test('may not answer with more than the limit', async () => {
    const { handset, read } = await attached();
    handset.traits.shellNoise = 'x'.repeat(LIMITS.phoneOutputBytes);
    await expect(read()).rejects.toThrow(failure('too-large', handset.serial));
  });

  test('that hangs can be cancelled, and one that is pulled out meanwhile is disconnected', async () => {
    const { handset, session, read } = await attached();
    handset.onShell = () => STALLED;
    const caller = new AbortController();
    const [cancelled, pulled] = [session().read(caller.signal), read()].map((work) =>
      work.catch((error) => error),
    );
    await vi.waitUntil(() => handset.commands.length === 2, 30_000);
    caller.abort('stop');
    expect(await cancelled).toBe('stop');
    await handset.unplug();
    expect(await pulled).toEqual(failure('disconnected'));
  });

  test.each(ADBDS)('reboots into recovery and back, over %s', async (_, traits) => {
    const { handset, phones, session } = await attached(traits);
    const connections = new Set([phones.find(handset.serial).connection]);
    for (const mode of ['recovery', 'booted']) {
      await session().reboot(mode, never());
      await seen(phones, handset, mode);
      connections.add(phones.find(handset.serial).connection);
    }
    expect([handset.reboots, connections.size]).toEqual([['recovery', 'booted'], 3]);

    const last = session();
    await handset.unplug();
    await seen(phones, handset, undefined);
    await expect(last.reboot('recovery', never())).rejects.toThrow(failure('disconnected', 'not attached'));
  });
});
