import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mergeChoices, readConfiguration } from '../../../service/system-image/configuration.ts';
import { parseDuration } from '../../../service/system-image/duration.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { SAVED_AS } from '../../support/saved.ts';
import { scratch } from '../../support/scratch.ts';

const WHOLE = `# A comment
[service]
base: images.invalid
http_port: 80
https_port = 8443
channel: 16.04/stable
device: mako
build_number: 7
[system]
timeout: 1m
logfile: client.log
loglevel: DEBUG:info
[gpg]
archive_master: keys/root.tar.xz
[dbus]
lifetime: 1h30m
`;

function folderOf(files) {
  const folder = scratch();
  writeFiles(folder, files);
  return folder;
}

const read = (ini) => readConfiguration(folderOf({ '00_default.ini': ini }));

test.each(Object.keys(SAVED_AS))('every key is read from a file saved as %s', async (form) => {
  const folder = folderOf({ '00_default.ini': SAVED_AS[form](WHOLE) });
  expect(await readConfiguration(folder)).toEqual({
    server: {
      address: 'https://images.invalid:8443/',
      archiveMaster: join(folder, 'keys/root.tar.xz'),
      timeoutSeconds: 60,
    },
    choice: { channel: '16.04/stable', device: 'mako', build: 7 },
    log: { file: join(folder, 'client.log'), level: 'debug' },
    lifetimeSeconds: 5400,
  });
});

test('files count in numeric order, and nothing else in the folder does', async () => {
  const folder = folderOf({
    '2_early.ini': '[service]\nchannel: early\ndevice: mako\nbuild_number: nonsense',
    '10_late.ini': '[service]\nchannel: late\nbuild_number: 3',
    '20_dangling.ini': { symlink: 'nowhere' },
    '30_folder.ini/40_inside.ini': '[service]\nchannel: inside',
    '50_saved.ini.bak': '[service]\nchannel: saved',
    'channel.ini': '[service]\nchannel: unnumbered',
  });
  expect((await readConfiguration(folder)).choice).toEqual({ channel: 'late', device: 'mako', build: 3 });
});

test("the client's own defaults choose nothing", async () => {
  const defaults = { server: {}, choice: {}, log: {}, lifetimeSeconds: 600 };
  expect(await read('[service]\ndevice: ?\nchannel:\nhttps_port: 443')).toEqual(defaults);
  expect(await readConfiguration()).toEqual(defaults);
});

test.each([
  ['base: a.invalid', { address: 'https://a.invalid/' }],
  [
    'base: a.invalid/images\nhttps_port: 444\nhttp_port: disabled',
    { address: 'https://a.invalid:444/images' },
  ],
  [
    'base: a.invalid\nhttps_port: Disabled\nhttp_port: 8080',
    { address: 'http://a.invalid:8080/', allowHttp: true },
  ],
])('%j names its server', async (lines, server) => {
  expect((await read(`[service]\n${lines}`)).server).toEqual(server);
});

test.each([
  ['[service]\nhttp_port: disabled\nhttps_port: disabled', 'both'],
  ['[service]\nhttps_port: 70000', '[service] https_port cannot be "70000"'],
  ['[service]\nbase: https://a.invalid', '[service] base'],
  ['[service]\nbuild_number: -1', '[service] build_number'],
  ['[system]\nloglevel: loud', '[system] loglevel'],
  ['[dbus]\nlifetime: soon', '[dbus] lifetime'],
])('%j is refused', async (ini, words) => {
  await expect(read(ini)).rejects.toThrow(failure('usage', words));
});

test('a missing folder is refused', async () => {
  await expect(readConfiguration(join(scratch(), 'none'))).rejects.toThrow(failure('usage', 'none'));
});

test.each([
  [{}, 'It is empty'],
  [{ 'client.ini': '[service]\nchannel: rc', '00_default.ini.txt': '' }, '00_default.ini.txt, client.ini'],
  [{ '00_default.ini': '' }, 'no file sets anything'],
  [{ '00_default.ini': '[servcie]\nchannel: rc' }, 'no file sets anything'],
  [
    { '00_default.ini': '[service]\nchannel: rc', '10_own.ini': 'base: a.invalid' },
    '"base" is in no section',
  ],
])('a folder with %j is named as the cause', async (files, words) => {
  await expect(readConfiguration(folderOf(files))).rejects.toThrow(failure('usage', words));
});

test('durations', () => {
  const seconds = {
    '90': 90,
    '10m': 600,
    '1h30m': 5400,
    '1H 30M': 5400,
    '1w2d': 777_600,
    '1.5s': 1.5,
    '0s': 0,
    '-1': 0,
    '-5m': 0,
  };
  for (const [text, value] of Object.entries(seconds)) expect(parseDuration(text), text).toBe(value);
  for (const text of ['', 'm', '1x', '1h30', '1,5s', '1 2', '9'.repeat(400)])
    expect(parseDuration(text), text).toBeUndefined();
});

test('a configured build number is not carried to another channel', () => {
  const configured = { channel: 'stable', build: 7 };
  expect(mergeChoices(configured, { channel: 'stable' })).toEqual(configured);
  expect(mergeChoices(configured, { channel: 'devel' })).toEqual({ channel: 'devel' });
  expect(mergeChoices(configured, { channel: 'devel', build: 2 })).toEqual({ channel: 'devel', build: 2 });
});
