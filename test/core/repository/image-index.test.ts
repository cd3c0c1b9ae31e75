import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../../core/limits.ts';
import { describe, parseIndex } from '../../../core/repository/image-index.ts';
import { failure, unlessRefused } from '../../support/failure.ts';
import { holds, mangled } from '../../support/property.ts';
import { lacksRealData, REAL_DATA } from '../../support/real-data.ts';
import { SAVED_AS } from '../../support/saved.ts';

const file = { path: '/a', signature: '/a.asc', checksum: 'a'.repeat(64), size: 5, order: 0 };
const image = { type: 'delta', base: 1, version: 2, files: [file] };
const parse = (value) => parseIndex(Buffer.from(JSON.stringify(value)));

const anyImage = fc.record(
  {
    version: fc.integer({ min: 1, max: 20_261_200 }),
    files: fc.uniqueArray(
      fc.record({
        size: fc.nat(2 ** 31 - 1),
        order: fc.nat(20),
        checksum: fc.stringMatching(/^([0-9a-fA-F]{40}|[0-9a-fA-F]{64})$/),
      }),
      { minLength: 1, maxLength: 4, selector: ({ order }) => order },
    ),
    base: fc.constant(0),
    bootme: fc.boolean(),
    minversion: fc.nat(),
    'phased-percentage': fc.nat(100),
    'description-fr': fc.string({ unit: 'grapheme' }),
    unknown: fc.jsonValue({ maxDepth: 2 }),
  },
  { requiredKeys: ['version', 'files'] },
);

test('reads any image, however the file was saved', async () => {
  await holds(fc.tuple(anyImage, fc.constantFrom(...Object.values(SAVED_AS))), ([raw, save]) => {
    const type = 'base' in raw ? 'delta' : 'full';
    const files = raw.files.map((more) => ({ ...file, ...more }));
    expect(parseIndex(save(JSON.stringify({ images: [{ ...raw, type, files }] }, null, 4))).images).toEqual([
      {
        type,
        version: raw.version,
        base: raw.base,
        bootme: raw.bootme ?? false,
        minversion: raw.minversion ?? 0,
        phasedPercentage: raw['phased-percentage'] ?? 100,
        versionDetail: '',
        descriptions: { fr: raw['description-fr'] },
        files: files
          .toSorted((a, b) => a.order - b.order)
          .map((one) => ({ ...one, checksum: one.checksum.toLowerCase() })),
        size: files.reduce((sum, { size }) => sum + size, 0),
      },
    ]);
  });
});

test('a damaged index is refused, or still sound', async () => {
  await holds(
    mangled(JSON.stringify({ images: [image] })),
    (text) => {
      const images = unlessRefused(() => parseIndex(Buffer.from(text)).images, 'bad-index') ?? [];
      for (const { base, version, size, files } of images) {
        expect(base).toBeLessThan(version);
        expect(Number.isSafeInteger(size) && size >= 0).toBe(true);
        expect(files[0].checksum).toMatch(/^[0-9a-f]{64}$/);
      }
    },
    1000,
  );
});

test.each([
  [{ base: 2 }, 'a base below its version'],
  [{ base: undefined }, 'a base below its version'],
  [{ version: '2' }, 'images.0.version'],
  [{ type: 'patch' }, 'images.0.type'],
  [{ files: [] }, 'images.0.files'],
  [{ files: [{ ...file, checksum: '../../x' }] }, 'SHA-256 or SHA-1'],
  [{ files: [{ ...file, size: -1 }] }, 'files.0.size'],
])('refuses an image with %j', (change, cause) => {
  expect(() => parse({ images: [{ ...image, ...change }] })).toThrow(failure('bad-index', cause));
});

test('refuses more images or files than the limits', () => {
  expect(() => parse({ images: Array(LIMITS.jsonEntries + 1).fill(0) })).toThrow(
    failure('too-large', '200,000 entries'),
  );
  const withFiles = (count) => parse({ images: [{ ...image, files: Array(count).fill(file) }] });
  expect(withFiles(LIMITS.filesInImage).images).toHaveLength(1);
  expect(() => withFiles(LIMITS.filesInImage + 1)).toThrow(failure('too-large', 'images.0.files'));
});

test('refuses at the first bad entry of a huge list, without gathering the rest', () => {
  const hollow = { ...image, files: Array(LIMITS.filesInImage).fill({}) };
  expect(() => parse({ images: Array(15_000).fill(hollow) })).toThrow(
    failure('bad-index', 'images.0.files.0.path'),
  );
});

test.each(['Mon Apr 29 18:45:27 UTC 2013', 'Mon 29 Apr 2013 06:45:27 PM UTC', '2013-04-29T18:45:27Z'])(
  'reads the date %s',
  (date) => {
    expect(parse({ global: { generated_at: date }, images: [] }).generatedAt).toBe(
      Date.UTC(2013, 3, 29, 18, 45, 27),
    );
  },
);

test('describes an image by region, else by language, else untranslated', () => {
  const texts = { description: 'New', 'description-fr': 'Nouveau', 'description-fr_CA': 'Neuf' };
  const [parsed] = parse({ images: [{ ...image, ...texts }] }).images;
  const locales = ['fr-CA', 'fr_CA.UTF-8', 'fr_BE', 'de', 'C', 'constructor'];
  expect(locales.map((locale) => describe(parsed, locale))).toEqual([
    'Neuf',
    'Neuf',
    'Nouveau',
    'New',
    'New',
    'New',
  ]);
});

test.skipIf(lacksRealData())("loads UBports' real index whole", () => {
  const bytes = readFileSync(join(REAL_DATA, 'ubports-2017-index.json'));
  const { generatedAt, images } = parseIndex(bytes);
  expect(new Date(generatedAt).getUTCFullYear()).toBe(2017);
  expect(images.map(({ version }) => version)).toEqual(
    JSON.parse(String(bytes)).images.map(({ version }) => version),
  );
});
