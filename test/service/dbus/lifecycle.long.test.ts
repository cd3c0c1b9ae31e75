import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BUS_PROGRAMS, NAME, startBus } from '../../support/bus.ts';
import { writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';

const ROOT = join(import.meta.dirname, '../../..');
const SCRIPTED = '--testing=fail-pause';
const asset = (path) => readFileSync(join(ROOT, 'assets/dbus', path), 'utf8');
const send = (...words) => ['--print-reply', `--dest=${NAME}`, '/Service', ...words];

describe.skipIf(lacks(...BUS_PROGRAMS))('the service', () => {
  test('has the members and signatures of system-image', async () => {
    await using bus = await startBus();
    await bus.serve([SCRIPTED]);
    const [ours] = /interface com\.canonical\.SystemImage \{[^]*?\};/.exec(await bus.service.introspect());
    const members = [...ours.matchAll(/(\w+)\(([^)]*)\)/g)].map(
      ([, name, args]) =>
        `${name}(${args
          .replace(/ \w+(,|$)/g, '')
          .replace(/in |\s/g, '')
          .replace('out', '->')})`,
    );
    expect(members.join(' ')).toBe(
      'CheckForUpdate() DownloadUpdate() ApplyUpdate() CancelUpdate(->s) PauseDownload(->s) Information(->a{ss}) ' +
        'FactoryReset() ProductionReset() SetSetting(ss) GetSetting(s->s) ForceAllowGSMDownload() Exit() ' +
        'GetChannels(->as) GetChannel(->s) SetChannel(s->b) GetBuild(->i) SetBuild(i) Reset() ' +
        'UpdateAvailableStatus(bbsiss) DownloadStarted() UpdateProgress(id) UpdatePaused(i) UpdateDownloaded() ' +
        'UpdateFailed(is) Applied(b) Rebooting(b) SettingChanged(ss)',
    );
  });

  test('refuses a wrong call, and goes on', async () => {
    await using bus = await startBus();
    await bus.serve([SCRIPTED]);
    const call = (member, ...args) => bus.exec('dbus-send', send(`${NAME}.${member}`, ...args));
    await expect(call('SetSetting', 'string:auto_download', 'int32:2')).rejects.toThrow('InvalidArgs');
    await expect(call('GetSetting')).rejects.toThrow('InvalidArgs');
    await expect(call('SetBuild', 'int32:-1')).rejects.toThrow(`${NAME}.Error.Usage`);
    await expect(call('toString')).rejects.toThrow('UnknownMethod');
    const withNoInterface = { destination: NAME, path: '/Service', member: 'GetBuild' };
    expect(await bus.listener.invoke(withNoInterface)).toBe(41);
  });

  test('is activated by its service file, exits when idle, and is activated again', async () => {
    await using bus = await startBus();
    const command = `'${process.execPath}' '${ROOT}/bin/slipway.js' dbus --practice-phones 1`;
    const exec = `${command} -C ${bus.configuration('[dbus]\nlifetime: 1s')}`;
    const file = asset(`session/${NAME}.service`).replace('/usr/bin/slipway dbus', exec);
    writeFiles(bus.folder, { [`services/${NAME}.service`]: file });
    await bus.listener.invokeDbus({ member: 'ReloadConfig' });
    for (const times of [1, 2]) {
      expect(await bus.exec('dbus-send', send(`${NAME}.GetBuild`))).toMatch(/int32 1$/);
      await bus.departed(times);
    }
  });

  test('answers Exit, and ends well', async () => {
    await using bus = await startBus();
    const { done } = await bus.serve([
      '--testing=update-auto-success',
      '-C',
      bus.configuration('[dbus]\nlifetime: 0'),
    ]);
    await bus.service.call('CheckForUpdate');
    expect(await bus.service.call('Exit')).toBe('()');
    expect(await done).toMatchObject({ status: 0, stderr: '' });
  });

  test('ends with its bus', async () => {
    await using bus = await startBus();
    const { done } = await bus.serve([SCRIPTED]);
    await bus.stop();
    expect(await done).toMatchObject({ status: 0, stderr: '' });
    expect(await bus.start([SCRIPTED]).done).toMatchObject({ status: 1, records: [{ code: 'no-bus' }] });
  });

  test('leaves the name to a service that has it', async () => {
    await using bus = await startBus();
    await bus.serve([SCRIPTED]);
    expect(await bus.start([SCRIPTED]).done).toMatchObject({ status: 1, records: [{ code: 'busy' }] });
  });

  test.each([
    [[], 'loglevel: info', { file: /CheckForUpdate/, shown: /^$/, progress: false }],
    [[], 'loglevel: ERROR', { file: /^$/, shown: /^$/, progress: false }],
    [['-v'], 'loglevel: error', { file: /CheckForUpdate/, shown: /CheckForUpdate/, progress: false }],
    [['-vv'], '', { file: /CheckForUpdate/, shown: /DEBUG/, progress: true }],
  ])('logs with %j and "%s"', async (flags, level, { file, shown, progress }) => {
    await using bus = await startBus();
    const folder = bus.configuration(`[system]\nlogfile: logs/client.log\n${level}`);
    const { done } = await bus.serve([SCRIPTED, '-C', folder, ...flags]);
    await bus.service.call('CheckForUpdate');
    await bus.service.call('Exit');
    expect((await done).stderr).toMatch(shown);
    const log = readFileSync(join(folder, 'logs/client.log'), 'utf8');
    expect(log).toMatch(file);
    expect(log.includes('UpdateProgress')).toBe(progress);
  });

  // Only root can call as other users.
  test.skipIf(process.getuid?.() !== 0)(
    "lets only root and the policy's group call on the system bus",
    async () => {
      // A group that every system has stands in for slipway. The base is as strict as a system bus's.
      const ours = /<busconfig>([^]*)<\/busconfig>/.exec(asset(`system/${NAME}.conf`))[1];
      const base = `<policy context="default">
      <allow user="*"/><deny own="*"/><deny send_type="method_call"/><allow receive_sender="*"/>
      <allow send_type="signal"/><allow send_type="method_return"/><allow send_type="error"/>
      <allow send_destination="org.freedesktop.DBus"/>
    </policy>`;
      await using bus = await startBus({ policy: base + ours.replace('group="slipway"', 'group="daemon"') });
      const idsOf = async (user) => ({
        uid: Number(await bus.exec('id', ['-u', user])),
        gid: Number(await bus.exec('id', ['-g', user])),
      });
      const [member, stranger] = [await idsOf('daemon'), await idsOf('nobody')];
      const own = [
        '--system',
        '--print-reply',
        '--dest=org.freedesktop.DBus',
        '/',
        'org.freedesktop.DBus.RequestName',
      ];
      await expect(bus.exec('dbus-send', [...own, `string:${NAME}`, 'uint32:0'], member)).rejects.toThrow(
        'AccessDenied',
      );

      await bus.serve(['--system', SCRIPTED], { DBUS_SESSION_BUS_ADDRESS: `unix:path=${bus.folder}/none` });
      const getBuild = (as) => bus.exec('dbus-send', ['--system', ...send(`${NAME}.GetBuild`)], as);
      for (const as of [{}, member]) expect(await getBuild(as)).toMatch(/int32 41$/);
      await expect(getBuild(stranger)).rejects.toThrow('AccessDenied');
    },
  );
});
