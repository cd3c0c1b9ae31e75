import { describe, expect, onTestFinished, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { AdbServer, askAdb } from '../adb-server.ts';
import { writeFiles } from '../files.ts';
import { lacks } from '../programs.ts';
import { run } from '../run.ts';
import { scratch } from '../scratch.ts';
import { gate } from '../story.ts';
import { usbHub } from '../usb-hub.ts';
import { Phone, type PhoneOptions } from './phone.ts';

const SYSTEM = { 'etc/system-image/channel.ini': 'build_number: 1\n' };

async function hubBench(hubOptions = {}) {
  const adb = await AdbServer.start();
  onTestFinished(() => adb.close());
  const { port } = (await usbHub(adb, hubOptions)).address;
  return {
    async add(options: PhoneOptions) {
      const phone = await Phone.start(adb, { system: SYSTEM, bootMs: 0, stepMs: 0, ...options });
      onTestFinished(() => phone.close());
      return phone;
    },
    list: () => askAdb(port, 'host:devices-l'),
    shell: async (which: string[], command: string) =>
      String(await run('adb', ['-P', String(port), ...which, 'shell', command])),
  };
}

describe.skipIf(lacks('adb', 'busybox', 'toybox'))('the simulated phone behind adb', () => {
  test.each(['usb:', ''])('is listed with its own serial and a port after "%s"', async (portPrefix) => {
    const { add, list, shell } = await hubBench({ portPrefix });
    const first = await add({ serial: 'é 1', recoverySerial: '', port: '1-1' });
    const second = await add({ serial: 'é 1', port: '1-2', product: 'sargo', network: true });
    const id = new RegExp(`^é 1 +device ${portPrefix}1-2 .*transport_id:(\\d+)`, 'm').exec(await list())[1];
    for (const which of [
      ['-t', id],
      ['-s', second.traits.networkSerial],
    ])
      expect(await shell(which, 'getprop ro.product.device')).toBe('sargo\n');
    await expect(shell(['-s', 'é 1'], 'true')).rejects.toThrow('more than one device');

    await first.reboot('recovery');
    await second.moveTo('2-1');
    expect(await list()).toMatch(new RegExp(`^\\(no serial number\\) +recovery ${portPrefix}1-1 `, 'm'));
    expect(await list()).toContain(`device ${portPrefix}2-1 `);
    expect(await shell(['-s', 'é 1'], 'getprop ro.serialno')).toBe('é 1\n');
    second.traits.locked = true;
    await expect(shell(['-s', 'é 1'], 'true')).rejects.toThrow('closed');
  });

  test.each([
    [7.1, 'busybox', 'BusyBox', '25', '/proc/200/cmdline\n'],
    [9, 'toybox', 'toybox', '28', ''],
    [11, 'toybox', 'toybox', '30', '/proc/200/cmdline\n'],
  ])('shows a migration and a run on Halium %s', async (halium, programs, maker, sdk, found) => {
    const { add, shell } = await hubBench();
    const folder = scratch();
    const about = JSON.stringify({ type: 'archive-master' }, null, 4);
    writeFiles(folder, { root: await packTarXz({ 'keyring.json': about, 'keyring.gpg': '' }) });
    const phone = await add({ halium, programs, archiveMaster: `${folder}/root`, migratesStorage: true });
    const ask = (command: string) => shell(['-s', phone.serial], command);
    const [migration, upgrade] = [gate(), gate()];
    phone.onMigrate = migration.pass;
    phone.onUpgrade = (line) => line === 'unmount system' && upgrade.pass();
    writeFiles(phone.disk.inbox, { ubuntu_command: 'mount system\nunmount system\n' });
    void phone.reboot('recovery');

    await migration.reached;
    expect(await ask('cat /proc/200/comm; ls /cache; getprop ro.build.version.sdk')).toBe(
      `lvm-migrate\n${sdk}\n`,
    );
    migration.open();
    await upgrade.reached;
    expect(await ask("grep -l 'upgrade[r]' /proc/[0-9]*/cmdline")).toBe(found);
    expect(await ask("cat /proc/200/cmdline | grep -c 'upgrade[r]'")).toBe(found ? '1\n' : '0\n');
    expect(await ask('grep system /proc/200/comm')).toBe('system-image-up\n');
    expect(await ask('df -k /cache/system')).toMatch(/ \/cache\/system\n$/);
    expect(await ask('ls --version; ls --help')).toContain(maker);
  });
});
