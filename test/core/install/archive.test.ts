import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import tar from 'tar-stream';
import { expect, test } from 'vitest';
import { hasCode } from '../../../core/errors.ts';
import { readArchive } from '../../../core/install/archive.ts';
import { failure } from '../../support/failure.ts';
import { holds } from '../../support/property.ts';
import { zipOf } from '../../support/recipes.ts';
import { scratch } from '../../support/scratch.ts';

async function contentsOf(folder: string, archive: Buffer, limits?) {
  writeFileSync(join(folder, 'archive'), archive);
  const files = new Map<string, Buffer>();
  const keep = async ({ name, read }) =>
    void files.set(name, Buffer.concat(await Array.fromAsync(await read())));
  await readArchive(join(folder, 'archive'), 'It', keep, limits);
  return Object.fromEntries(files);
}

async function tarOf(files: Record<string, Buffer>, header = {}) {
  const pack = tar.pack();
  for (const [name, bytes] of Object.entries(files)) pack.entry({ name, ...header }, bytes);
  pack.finalize();
  return Buffer.concat(await Array.fromAsync<Buffer>(pack));
}

const PACKERS = [zipOf, tarOf, async (files) => gzipSync(await tarOf(files))];
const names = fc
  .array(fc.constantFrom('boot', 'a b', 'é', 'x.img', '..a'), { minLength: 1, maxLength: 3 })
  .map((parts) => parts.join('/'));
const contents = fc.dictionary(names, fc.uint8Array({ maxLength: 2000 }).map(Buffer.from), {
  minKeys: 1,
  maxKeys: 4,
});

test('every file comes out as it went in', async () => {
  const folder = scratch();
  await holds(
    fc.tuple(contents, fc.constantFrom(...PACKERS)),
    async ([files, pack]) => expect(await contentsOf(folder, await pack(files))).toEqual(files),
    60,
  );
});

test('a damaged archive is read or refused, and never gives a name that leads out', async () => {
  const folder = scratch();
  const archives = await Promise.all(
    PACKERS.map((pack) => pack({ 'aa/boot.img': Buffer.alloc(300, 'boot') })),
  );
  const edits = fc.array(fc.tuple(fc.nat(600), fc.constantFrom(0, 46, 47, 92, 255)), { maxLength: 4 });
  await holds(fc.tuple(fc.constantFrom(...archives), edits, fc.nat(40)), async ([sound, changes, cut]) => {
    const archive = Buffer.from(sound.subarray(0, sound.length - (cut > 30 ? cut : 0)));
    for (const [at, byte] of changes) archive[at % archive.length] = byte;
    const files = await contentsOf(folder, archive).catch((error) =>
      hasCode(error, 'unsupported-recipe') ? {} : Promise.reject(error),
    );
    for (const name of Object.keys(files)) expect(name).not.toMatch(/^\/|(^|\/)\.\.(\/|$)|\\/);
  });
});

test.each(['../boot.img', '/etc/boot.img', 'a/../../boot.img', 'a\\..\\..\\boot.img', 'C:/boot.img'])(
  'the name %s is refused',
  async (name) => {
    const stand = 'n'.repeat(name.length);
    const zip = Buffer.from(
      (await zipOf({ [stand]: Buffer.alloc(1) })).toString('latin1').replaceAll(stand, name),
      'latin1',
    );
    for (const archive of [zip, await tarOf({ [name]: Buffer.alloc(1) })])
      await expect(contentsOf(scratch(), archive)).rejects.toThrow(failure('unsupported-recipe'));
  },
);

test('a link is refused, and so is an archive beyond the limits', async () => {
  const refuses = (archive, why, limits?) =>
    expect(contentsOf(scratch(), archive, limits)).rejects.toThrow(failure('unsupported-recipe', why));
  await refuses(await zipOf({ link: Buffer.from('/etc/passwd') }, { mode: 0o120777 }), 'a link');
  for (const type of ['symlink', 'link'])
    await refuses(await tarOf({ link: Buffer.alloc(0) }, { type, linkname: 'boot.img' }), 'a link');
  const zip = await zipOf({ a: Buffer.alloc(600), b: Buffer.alloc(600) });
  await refuses(zip, 'more than 1 entries', { archiveEntries: 1, archiveUnpackedBytes: 2000 });
  await refuses(zip, 'unpacks to more than', { archiveEntries: 2, archiveUnpackedBytes: 1000 });
  await refuses(Buffer.from('ANDROID!'), 'not a zip or tar');
});
