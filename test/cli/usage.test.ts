import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../core/archive/pack.ts';
import { writeFiles } from '../support/files.ts';
import { freePort } from '../support/ports.ts';
import { SAVED_AS } from '../support/saved.ts';
import { scratch } from '../support/scratch.ts';
import { runSlipway } from '../support/slipway.ts';

const file = (size) => ({ path: '/a', signature: '/a.asc', checksum: 'a'.repeat(40), order: 0, size });
const INDEX = JSON.stringify({
  images: [
    { type: 'full', version: 2, files: [file(900_000_000)] },
    { type: 'delta', base: 1, version: 2, files: [file(5000)] },
  ],
});

/** In a folder with these files, and with no adb and no server. */
async function slipway(words: string, files = {}) {
  const folder = scratch();
  writeFiles(folder, files);
  const env = {
    PATH: '',
    SLIPWAY_ADB: 'adb',
    SLIPWAY_HOME: 'home',
    SLIPWAY_SERVER: 'images.invalid',
    ANDROID_ADB_SERVER_PORT: String(await freePort()),
  };
  const { stdout, ...run } = await runSlipway(words.split(' '), env, folder);
  return {
    ...run,
    records: stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line)),
  };
}

const problem = (code, message, remedy = '') => ({
  code,
  message: expect.stringContaining(message),
  remedy: expect.stringContaining(remedy),
});

test.each([
  ['updat', 'Did you mean update?', 'slipway --help'],
  ['update', 'Say which phones', '--all'],
  ['update --all -p 101', 'from 0 to 100', 'slipway update --help'],
  ['update --all --password x', '--wipe is missing', 'slipway update --help'],
  ['update --all --wipe --yes --password $x', '--password is not valid', 'slipway update --help'],
  ['update -s A --profile lab', 'no server profile named lab', 'profile list'],
  ['reset --all --yes', 'which kind of reset', '--factory'],
  ['line --factory -c stable --yes', 'A reset takes no --channel', 'slipway line --help'],
  ['line --factory --port A9 --yes', 'no slot named A9', 'name the slot first'],
  ['slot set 1-2.1 A1', '"A1" is not a USB port', "slot's name, then a port"],
  ['hook set failure tee\t-a', 'no program named', 'each argument apart from it'],
  ['profile set lab --server localhost:8443', 'https:// before the host', ''],
  [`profile set lab --server tree --archive-master ${'A'.repeat(39)}`, 'all 40 digits', ''],
  ['batch report 7 report.pdf', 'a web page', '.html'],
  ['publish -c devel -d mako rootfs.tar.xz device.tar.xz', 'is a file', 'folder first'],
  ['publish work -c devel -d mako work/rootfs.tar.xz', 'your working files', 'folder of its own'],
  ['history --batch 7 --export jobs.csv', 'no batch 7', 'batch list'],
])('%s is a wrong call', async (words, message, remedy) => {
  const rootfs = await packTarXz({ 'system/etc/os-release': '' });
  expect(
    await slipway(`${words} --json`, { 'rootfs.tar.xz': rootfs, 'work/rootfs.tar.xz': rootfs }),
  ).toMatchObject({
    status: 2,
    records: [problem('usage', message, remedy)],
  });
});

test('with no adb, a named phone still gets its result', async () => {
  expect(await slipway('update -s A --json')).toMatchObject({
    status: 1,
    records: [
      { stage: 'checking' },
      { type: 'result', error: problem('adb-missing', 'not installed', 'apt install') },
    ],
  });
});

test('a server with no scheme is said to be no folder', async () => {
  expect((await slipway('channels --json')).records).toMatchObject([
    problem('network', 'There is no folder', 'https://'),
  ]);
});

test('a setting that Slipway does not act on is kept, with a note', async () => {
  expect(await slipway('settings set downlaod_limit 1M --json')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('does not act on it'),
  });
});

describe('plan --index', () => {
  test.each([
    ['--json plan --index é.json -b 1', { images: [{ type: 'delta', version: 2 }], size: 5000, reboots: 1 }],
    ['plan --json --index é.json -b 2', { images: [], size: 0, reboots: 0 }],
  ])('%s needs no server, key or phone', async (words, plan) => {
    const run = await slipway(words, { 'é.json': SAVED_AS['UTF-16LE with a mark and CRLF'](INDEX) });
    expect(run).toMatchObject({ status: 0, records: [{ type: 'plan', why: expect.any(String), ...plan }] });
  });

  test.each([
    ['cut.json', problem('bad-index', 'cut.json is not JSON', 'Fix the file')],
    ['absent.json', problem('host-storage', 'absent.json cannot be read: there is no such file')],
    ['.', problem('host-storage', 'it is a folder')],
  ])('names what is wrong with %s', async (path, expected) => {
    const run = await slipway(`plan --index ${path} --json`, { 'cut.json': INDEX.slice(0, 50) });
    expect(run).toMatchObject({ status: 1, records: [expected] });
  });
});
