// UBports' own recipes, each with stand-in firmware at the places where it names the real one.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { unxz } from '../../../core/archive/xz.ts';
import { bootImage } from '../../../core/practice/bootloader.ts';
import { writeFiles } from '../../support/files.ts';
import { lacksRealData, REAL_DATA } from '../../support/real-data.ts';
import { writeRecipes, zipOf } from '../../support/recipes.ts';
import { askSlipway } from '../../support/slipway.ts';
import { scratch } from '../../support/scratch.ts';
import { INSTALLED, workbench } from './workbench.ts';

const RECIPES = join(REAL_DATA, 'recipes');
const all = (codenames: string, why: string) => codenames.split(' ').map((codename) => [codename, why]);
const UNSUPPORTED = Object.fromEntries([
  ...all('FP6 lenok otter', 'does not install Ubuntu Touch'),
  ...all('hero2lte herolte s3ve3g trlte trltespr trltetmo', 'heimdall:flash'),
  ...all('Q25 violet', 'no SHA-256'),
  ...all('begonia', 'no system image'),
]);
const OTHER_SYSTEMS = [
  ...all('algiz ansuz mimameid_h12 mimir vidofnir_esim yggdrasil yggdrasilx', 'Volla OS'),
  ...all('axolotl otter', 'ShiftOS - G / L'),
  ['laurel_sprout', 'Reflash dtbo'],
  ['oneplus2', 'LineageOS'],
  ['oneplus3', 'OxygenOS'],
];
const codenames = existsSync(RECIPES)
  ? readdirSync(join(RECIPES, 'devices')).map((name) => name.replace('.json', ''))
  : [];

/** The recipe as one for a dinghy, with what it would use by default. Where it goes by channel, `stable` is its last. */
function read(codename: string, system: string) {
  const text = readFileSync(join(RECIPES, 'devices', `${codename}.json`), 'utf8');
  const channel = [...text.matchAll(/"var":\s*"channel",\s*"value":\s*"([^"]+)"/g)].at(-1)?.[1];
  const recipe = {
    ...JSON.parse(channel ? text.replaceAll(channel, 'stable') : text),
    codename: 'dinghy',
    aliases: [],
  };
  const { steps, options } = recipe.operating_systems.find(({ name }) => name === system);
  const values = {
    ...Object.fromEntries(
      (options ?? []).map((one) => [one.var, one.value ?? one.values?.[0].value ?? false]),
    ),
    wipe: true,
    channel: 'stable',
  };
  const holds = (test) =>
    !test || (test.AND?.every(holds) ?? test.OR?.some(holds) ?? values[test.var] === test.value);
  const actions = steps.filter(({ condition }) => holds(condition)).flatMap((step) => step.actions);
  const given = (name: string) => actions.filter((action) => name in action).map((action) => action[name]);
  return { recipe, given };
}

async function packed(name: string, members: Record<string, Buffer>) {
  if (!/\.tar\.(gz|xz)$/.test(name)) return zipOf(members);
  const tarXz = await packTarXz(members);
  return name.endsWith('.xz') ? tarXz : gzipSync(await buffer(unxz([tarXz])));
}

/** Serves a stand-in for each of the recipe's files, and gives a phone that has its partitions. */
async function prepare(codename: string, system: string, standIn: (path: string) => Buffer) {
  const bench = await workbench({ promptMs: 1000 });
  const { station, web, folder, add } = bench;
  const { recipe, given } = read(codename, system);
  const flashes = given('fastboot:flash').flatMap(({ partitions }) => partitions);
  const unpacks = given('core:unpack').flatMap(({ files }) => files);
  const [move] = given('core:unpack_move').flatMap(({ files }) => files);
  const images = [
    ...flashes,
    ...given('fastboot:boot'),
    ...given('fastboot:wipe_super').map(({ image }) => image),
  ];

  async function contentsOf(name: string) {
    const dir = unpacks.find(({ archive }) => archive === name)?.dir;
    if (dir === undefined) return standIn(name);
    const nested = unpacks.map(({ archive }) => archive).filter((archive) => !archive.endsWith('.tar'));
    const inside = [...images.map(({ file }) => file), ...nested].filter(
      (path) => path !== name && path.startsWith(`${dir}/`),
    );
    const memberOf = (path: string) => (move ? path.replace(move.dst, move.src) : path).slice(dir.length + 1);
    const members = await Promise.all(inside.map(async (path) => [memberOf(path), await contentsOf(path)]));
    return packed(name, Object.fromEntries(members));
  }
  const byHand = given('core:manual_download').map(({ file }) => file);
  for (const file of [...given('core:download').flatMap(({ files }) => files), ...byHand]) {
    file.name ??= file.url.split('/').at(-1).replace(/\?.*/, '');
    const bytes = await contentsOf(file.name);
    writeFiles(folder, { [file.name]: bytes });
    file.url = `${web.url}/${file.name}`;
    file.checksum.sum = createHash(file.checksum.algorithm).update(bytes).digest('hex');
  }
  writeRecipes(station.recipes.address, recipe);

  const named = [...flashes, ...given('fastboot:format'), ...given('fastboot:erase')].map(
    ({ partition }) => partition,
  );
  const phone = add('booted', {
    partitions: [...named, ...named.map((name) => name.replace(/_[ab]$/, ''))],
    slots: given('fastboot:set_active').length > 0,
    fastbootd: true,
  });
  for (const { partition } of given('fastboot:resize_logical_partition'))
    phone.bootloader.logical.set(partition, 1);

  /** Runs the job, with a person who does what the recipe's words say. */
  async function run(order = {}) {
    const job = bench.start(phone, { ...order, files: byHand.map(({ name }) => join(folder, name)) });
    job.progress.asked.on(({ instruction, needsResume }) => {
      const [name] = Object.entries<{ description: string }>(recipe.user_actions).find(
        ([, { description }]) => description === instruction,
      );
      if (name.endsWith('_sideload')) void phone.settled().then(() => phone.startSideload());
      else if (needsResume) setImmediate(() => job.setPaused(false));
      else
        void phone.restart(
          /^(bootloader|fastbootd)/.exec(name)?.[0] ?? (name === 'boot' ? 'booted' : 'recovery'),
        );
    });
    return job.ended;
  }

  function expectImages() {
    const last = new Map(flashes.map(({ partition, file }) => [phone.bootloader.withSlot(partition), file]));
    for (const [partition, file] of last)
      expect(phone.bootloader.images.get(partition), partition).toEqual(standIn(file));
  }
  return { phone, run, expectImages };
}

describe.skipIf(lacksRealData())('the real recipes', () => {
  test('`slipway recipes` gives a true reason for each that it cannot follow, and the other systems', async () => {
    const { records } = await askSlipway(['recipes', '--recipes', RECIPES], { SLIPWAY_HOME: scratch() });
    const refused = records
      .filter(({ supported }) => !supported)
      .map(({ device, reason }) => [device, reason]);
    expect(Object.fromEntries(refused)).toEqual(
      Object.fromEntries(
        Object.entries(UNSUPPORTED).map(([device, why]) => [device, expect.stringContaining(why as string)]),
      ),
    );
    const others = records.flatMap(({ device, otherSystems }) =>
      otherSystems.filter(({ supported }) => supported).map(({ name }) => [device, name]),
    );
    expect(others.sort()).toEqual(OTHER_SYSTEMS.toSorted());
  });

  test.each(codenames.filter((codename) => !(codename in UNSUPPORTED)))(
    '%s is followed to its end',
    async (codename) => {
      const { phone, run, expectImages } = await prepare(codename, 'Ubuntu Touch', (path) =>
        bootImage('dinghy', 'recovery', Buffer.from(path)),
      );
      expect(await run()).toMatchObject(INSTALLED);
      await phone.settled();
      expect([phone.power, phone.build, phone.hasOwnerData]).toEqual(['booted', 3, false]);
      expectImages();
    },
  );

  test.each(OTHER_SYSTEMS)('%s gets %s', async (codename, os) => {
    const { phone, run, expectImages } = await prepare(codename, os, (path) =>
      bootImage('dinghy', path.startsWith('twrp') ? 'recovery' : 'stock', Buffer.from(path)),
    );
    // Android would put its own recovery back before the images are compared.
    phone.bootloader.images.delete = () => false;
    // One recipe also unpacks its package, whose stand-in is therefore a zip.
    const installPackage = phone.installPackage.bind(phone);
    phone.installPackage = () => installPackage(bootImage('dinghy', 'stock'));
    expect(await run({ os, acceptTerms: true })).toMatchObject({ outcome: 'installed', system: 'new' });
    expectImages();
  });
});
