// UBports' own recipes, each with stand-in firmware at the places where it names the real one.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { bootImage } from '../../../core/practice/bootloader.ts';
import { writeFiles } from '../../support/files.ts';
import { lacksRealData, REAL_DATA } from '../../support/real-data.ts';
import { sha256, writeRecipes, zipOf } from '../../support/recipes.ts';
import { askSlipway } from '../../support/slipway.ts';
import { scratch } from '../../support/scratch.ts';
import { INSTALLED, workbench } from './workbench.ts';

const RECIPES = join(REAL_DATA, 'recipes');
const UNSUPPORTED = {
  FP6: 'does not install Ubuntu Touch',
  lenok: 'does not install Ubuntu Touch',
  hero2lte: 'heimdall:flash',
  s3ve3g: 'heimdall:flash',
  trltespr: 'heimdall:flash',
};
const codenames = existsSync(RECIPES)
  ? readdirSync(join(RECIPES, 'devices')).map((name) => name.replace('.json', ''))
  : [];

const standIn = (path: string) => bootImage('dinghy', 'recovery', Buffer.from(path));

/** The recipe as one for a dinghy, with what it would use by default. Where it goes by channel, `stable` is its last. */
function read(codename: string) {
  const text = readFileSync(join(RECIPES, 'devices', `${codename}.json`), 'utf8');
  const channel = [...text.matchAll(/"var": ?"channel", ?"value": ?"([^"]+)"/g)].at(-1)?.[1];
  const recipe = {
    ...JSON.parse(channel ? text.replaceAll(channel, 'stable') : text),
    codename: 'dinghy',
    aliases: [],
  };
  const { steps, options } = recipe.operating_systems.find(({ name }) => name === 'Ubuntu Touch');
  const values = {
    ...Object.fromEntries(options.map((one) => [one.var, one.value ?? false])),
    wipe: true,
    channel: 'stable',
  };
  const holds = (test) =>
    !test || (test.AND?.every(holds) ?? test.OR?.some(holds) ?? values[test.var] === test.value);
  const actions = steps.filter(({ condition }) => holds(condition)).flatMap((step) => step.actions);
  const all = (name: string) => actions.filter((action) => name in action).map((action) => action[name]);
  return { recipe, all };
}

describe.skipIf(lacksRealData())('the real recipes', () => {
  test('`slipway recipes` gives a true reason for each that it cannot follow', async () => {
    const { records } = await askSlipway(['recipes', '--recipes', RECIPES], { SLIPWAY_HOME: scratch() });
    const refused = records
      .filter(({ supported }) => !supported)
      .map(({ device, reason }) => [device, reason]);
    expect(records.length - refused.length).toBeGreaterThanOrEqual(34);
    expect(Object.fromEntries(refused)).toEqual(
      Object.fromEntries(
        Object.entries(UNSUPPORTED).map(([device, why]) => [device, expect.stringContaining(why)]),
      ),
    );
  });

  test.each(codenames.filter((codename) => !(codename in UNSUPPORTED)))(
    '%s is followed to its end',
    async (codename) => {
      const { station, web, folder, add, start } = await workbench();
      const { recipe, all } = read(codename);
      const flashes = all('fastboot:flash').flatMap(({ partitions }) => partitions);
      const unpacks = all('core:unpack').flatMap(({ files }) => files);
      const used = [...flashes, ...all('fastboot:wipe_super').map(({ image }) => image)].map(
        ({ file }) => file,
      );

      async function contentsOf(name: string) {
        const dir = unpacks.find(({ archive }) => archive === name)?.dir;
        if (dir === undefined) return standIn(name);
        const inside = [...used, ...unpacks.map(({ archive }) => archive)].filter(
          (path) => path !== name && path.startsWith(`${dir}/`),
        );
        const members = Object.fromEntries(
          await Promise.all(inside.map(async (path) => [path.slice(dir.length + 1), await contentsOf(path)])),
        );
        return name.endsWith('.zip') ? zipOf(members) : packTarXz(members);
      }
      const byHand = all('core:manual_download').map(({ file }) => file);
      for (const file of [...all('core:download').flatMap(({ files }) => files), ...byHand]) {
        file.name ??= file.url.split('/').at(-1);
        const bytes = await contentsOf(file.name);
        writeFiles(folder, { [file.name]: bytes });
        Object.assign(file, {
          url: `${web.url}/${file.name}`,
          checksum: { sum: sha256(bytes), algorithm: 'sha256' },
        });
      }
      writeRecipes(station.recipes.address, recipe);

      const named = [...flashes, ...all('fastboot:format'), ...all('fastboot:erase')].map(
        ({ partition }) => partition,
      );
      const phone = add('booted', {
        partitions: [...named, ...named.map((name) => name.replace(/_[ab]$/, ''))],
        slots: all('fastboot:set_active').length > 0,
        fastbootd: true,
      });
      for (const { partition } of all('fastboot:resize_logical_partition'))
        phone.bootloader.logical.set(partition, 1);
      const job = start(phone, { files: byHand.map(({ name }) => join(folder, name)) });
      // The person does what the recipe's words say.
      job.progress.asked.on(({ instruction }) => {
        const [name] = Object.entries<{ description: string }>(recipe.user_actions).find(
          ([, { description }]) => description === instruction,
        );
        void phone.restart(
          name.startsWith('bootloader') ? 'bootloader' : name === 'boot' ? 'booted' : 'recovery',
        );
      });
      expect(await job.ended).toMatchObject(INSTALLED);
      await phone.settled();
      expect([phone.power, phone.build, phone.hasOwnerData]).toEqual(['booted', 3, false]);
      const lastFlashed = new Map(
        flashes.map(({ partition, file }) => [phone.bootloader.withSlot(partition), file]),
      );
      for (const [partition, file] of lastFlashed)
        expect(phone.bootloader.images.get(partition), partition).toEqual(standIn(file));
    },
  );
});
