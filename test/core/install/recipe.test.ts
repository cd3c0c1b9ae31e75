import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { valuesOf } from '../../../core/install/options.ts';
import { parseRecipe } from '../../../core/install/recipe.ts';
import { actionsOf, settle } from '../../../core/install/steps.ts';
import { failure, unlessRefused } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { holds, mangled } from '../../support/property.ts';
import {
  byHand,
  flash,
  recipeOf,
  step,
  SYSTEM_IMAGE,
  TO_BOOTLOADER,
  unpack,
  WIPE,
  writeRecipes,
} from '../../support/recipes.ts';
import { workbench } from './workbench.ts';

const GET = step(byHand('boot.img', Buffer.alloc(1)));
const SOUND = JSON.stringify(
  recipeOf('wren', [
    GET,
    TO_BOOTLOADER,
    step(unpack('boot.img'), flash({ boot: 'unpacked/boot.img' })),
    WIPE,
    ...SYSTEM_IMAGE,
  ]),
);

function settled(text: string) {
  const recipe = parseRecipe('wren', Buffer.from(text));
  return settle(recipe, valuesOf(recipe, { kind: 'install' }, 'stable'));
}

const withSteps = (...steps: object[]) => JSON.stringify(recipeOf('wren', [GET, ...steps, ...SYSTEM_IMAGE]));
const download = (file: object) => step({ 'core:download': { group: 'firmware', files: [file] } });
const SUM = { sum: 'a'.repeat(64), algorithm: 'sha256' };

test('a mangled recipe is followed or refused by name, and nothing else', async () => {
  expect(settled(SOUND).firmware.used).toEqual(['firmware/unpacked/boot.img']);
  await holds(mangled(SOUND), (text) => unlessRefused(() => settled(text), 'unsupported-recipe'), 400);
});

test('whatever a recipe names, fastboot gets no option and no path leads out', async () => {
  const words = fc
    .array(fc.constantFrom('-', 'w', '..', '/', '\\', 'boot', '.img', ' ', '\n', 'C:'), { maxLength: 4 })
    .map((parts) => parts.join(''));
  const word = (usual: string) => fc.oneof({ weight: 3, arbitrary: fc.constant(usual) }, words);
  let accepted = 0;
  await holds(
    fc.tuple(word('boot'), word('boot.img'), word('out'), word('--disable-verity')),
    ([partition, file, dir, flag]) => {
      const text = withSteps(
        step(unpack('boot.img', dir), flash({ [partition]: { file: `${dir}/${file}`, flags: [flag] } })),
      );
      const steps = unlessRefused(() => settled(text), 'unsupported-recipe');
      for (const action of steps ? actionsOf(steps.before) : []) {
        accepted++;
        expect(action).toMatchObject({
          partition: expect.stringMatching(/^\w\S*$/),
          flags: ['--disable-verity'],
        });
        expect(action['file']).toMatch(/^firmware\/(?!(.*\/)?\.\.(\/|$))[^\\\n]+$/);
      }
    },
    400,
  );
  expect(accepted).toBeGreaterThan(50);
});

test.each([
  [withSteps(step({ 'heimdall:flash': {} })), 'heimdall:flash'],
  [withSteps({ ...step({ 'fastboot:wait': null }), fallback: [{ constructor: null }] }), 'needs constructor'],
  [withSteps(step({ 'fastboot:erase': { partition: '-w' } })), '-w is not the name of a partition'],
  [withSteps(step(flash({ boot: { file: 'boot.img', flags: ['-w'] } }))), 'the flag -w'],
  [withSteps(step(flash({ boot: '../../../etc/passwd' }))), 'leads out'],
  [withSteps(step(flash({ boot: 'other.img' }))), 'does not provide'],
  [withSteps(download({ url: 'https://x.invalid/a.img' })), 'no SHA-256 checksum for a.img'],
  [
    withSteps(
      download({ url: 'https://x.invalid/a.img', checksum: { sum: 'a'.repeat(32), algorithm: 'md5' } }),
    ),
    'no SHA-256',
  ],
  [withSteps(download({ url: 'file:///etc/passwd', checksum: SUM })), 'http or https'],
  [withSteps(download({ url: 'https://x.invalid/boot.img', checksum: SUM })), 'two files the name'],
  [withSteps(step({ 'fastboot:flashing_unlock': null })), 'without being asked'],
  [JSON.stringify(recipeOf('wren', [GET])), 'no system image'],
  [JSON.stringify(recipeOf('finch', [])), 'for finch'],
  [withSteps({ ...GET, condition: JSON.parse(`${'{"NOT":'.repeat(40)}1${'}'.repeat(40)}`) }), 'levels deep'],
])('recipe %# is refused with its cause', (text, why) => {
  expect(() => settled(text)).toThrow(
    failure('unsupported-recipe', new RegExp(`for wren.*${RegExp.escape(why)}`)),
  );
});

test('a broken recipe or entry hides no other', async () => {
  const { station } = await workbench();
  const folder = station.recipes.address;
  writeRecipes(folder, JSON.parse(SOUND));
  const codenames = ['cut', 'huge', 'gone', '../index', 'wren'];
  writeFiles(folder, {
    'index.json': JSON.stringify([null, { name: 7 }, ...codenames.map((codename) => ({ codename }))]),
    'devices/cut.json': SOUND.slice(0, 50),
    'devices/huge.json': SOUND.padEnd(2_000_000),
  });
  expect(await station.listRecipes()).toMatchObject([
    ...['not JSON', 'too large', 'is not in', 'not a plain name'].map((why) => ({
      supported: false,
      reason: expect.stringContaining(why),
    })),
    { device: 'wren', supported: true, byHand: ['boot.img'] },
  ]);
});

test('a recipe that was saved as Windows-1252 is refused, and not misread', () => {
  const text = SOUND.replace('Test wren', 'Test Wrén');
  expect(parseRecipe('wren', Buffer.from(text)).name).toBe('Test Wrén');
  expect(() => parseRecipe('wren', Buffer.from(text, 'latin1'))).toThrow(/not saved as UTF-8/);
});
