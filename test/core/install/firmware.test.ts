import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { readArchive } from '../../../core/install/archive.ts';
import { writeFiles } from '../../support/files.ts';
import {
  byHand,
  FLASH_BOTH,
  flash,
  sha256,
  step,
  SYSTEM_IMAGE,
  TO_RECOVERY,
  unpack,
  zipOf,
} from '../../support/recipes.ts';
import { IMAGES, INSTALLED, untouched, workbench } from './workbench.ts';

vi.mock('../../../core/install/archive.ts', { spy: true });

const END = [TO_RECOVERY, ...SYSTEM_IMAGE];
const FLASH_UNPACKED = step(flash({ boot: 'unpacked/boot.img', recovery: 'unpacked/recovery.img' }));

test('a tar in a zip is unpacked once for all phones, and again only where the cache was damaged', async () => {
  const { publish, add, install, download, station } = await workbench();
  const zip = await zipOf({ 'inner.tar.xz': await packTarXz(IMAGES), 'unused.img': Buffer.alloc(9) });
  publish([
    step(download({ 'all.zip': zip }), unpack('all.zip', 'outer'), unpack('outer/inner.tar.xz')),
    FLASH_UNPACKED,
    ...END,
  ]);
  vi.mocked(readArchive).mockClear();
  expect(await Promise.all([add(), add(), add()].map((phone) => install(phone)))).toMatchObject([
    INSTALLED,
    INSTALLED,
    INSTALLED,
  ]);
  expect(readArchive).toHaveBeenCalledTimes(2);
  expect(station.cache.list().map(({ name }) => name)).not.toContain('unused.img');

  writeFileSync(join(station.cache.folder, sha256(IMAGES['boot.img'])), 'damaged');
  const phone = add();
  expect(await install(phone)).toMatchObject(INSTALLED);
  expect(phone.bootloader.images.get('boot')).toEqual(IMAGES['boot.img']);
  expect(readdirSync(station.cache.folder).filter((name) => name.endsWith('.part'))).toEqual([]);
});

test('a download needs no size, follows a redirect, and resumes', async () => {
  const { publish, add, install, web } = await workbench();
  publish();
  web.fault = ({ path, attempt }) =>
    path.endsWith('boot.img')
      ? [{ status: 302, headers: { location: path } }, { dropAfter: 1000 }][attempt - 1]
      : { chunked: true };
  expect(await install(add())).toMatchObject(INSTALLED);
  expect(web.sentUnder('/')).toBe(IMAGES['boot.img'].length + IMAGES['recovery.img'].length);
});

test.each([
  [{ status: 404 }, 'network'],
  [{ body: '<html>Sign in', headers: { 'content-type': 'text/html' } }, 'network'],
  [{ body: 'other bytes' }, 'checksum-mismatch'],
  [{ body: '' }, 'checksum-mismatch'],
])('with %j for the last file, Android is not even restarted', async (fault, code) => {
  const { publish, add, install, web } = await workbench();
  publish();
  web.fault = ({ path }) => path.endsWith('recovery.img') && fault;
  const phone = add('booted');
  expect([await install(phone), phone.reboots]).toMatchObject([untouched(code), []]);
});

test('an archive that lacks an image stops the install before its first write', async () => {
  const { publish, add, install, download } = await workbench();
  publish([
    step(download({ 'all.zip': await zipOf({ 'boot.img': IMAGES['boot.img'] }) }), unpack('all.zip')),
    FLASH_UNPACKED,
    ...END,
  ]);
  const phone = add();
  expect([await install(phone), phone.bootloader.writes]).toMatchObject([
    untouched('unsupported-recipe'),
    [],
  ]);
});

test('an image to download by hand is asked for with its link, checked, and found inside a zip', async () => {
  const { publish, add, install, download, folder } = await workbench();
  publish([
    step(byHand('boot.img', IMAGES['boot.img']), download({ 'recovery.img': IMAGES['recovery.img'] })),
    FLASH_BOTH,
    ...END,
  ]);
  writeFiles(folder, {
    wrong: 'other bytes',
    'got (1).zip': await zipOf({ 'any/name': IMAGES['boot.img'] }),
  });
  const phone = add();
  expect((await install(phone)).error.message).toContain('https://maker.invalid/page');
  expect(await install(phone, { files: [join(folder, 'wrong')] })).toMatchObject(
    untouched('checksum-mismatch'),
  );
  expect(await install(phone, { files: [folder] })).toMatchObject(untouched('usage'));
  expect(await install(phone, { files: [join(folder, 'got (1).zip')] })).toMatchObject(INSTALLED);
  expect(await install(add())).toMatchObject(INSTALLED);
});

test('an image stands for its archive only once the station has seen it come out of that', async () => {
  const { publish, add, install, folder, station } = await workbench();
  const zip = await zipOf(IMAGES);
  publish([step(byHand('maker.zip', zip), unpack('maker.zip')), FLASH_UNPACKED, ...END]);
  writeFiles(folder, { ...IMAGES, 'maker.zip': zip });
  const images = { files: Object.keys(IMAGES).map((name) => join(folder, name)) };
  expect(await install(add(), images)).toMatchObject(untouched('checksum-mismatch'));
  expect(await install(add(), { files: [join(folder, 'maker.zip')] })).toMatchObject(INSTALLED);
  station.cache.prune(0);
  expect(await install(add(), images)).toMatchObject(INSTALLED);
});
