import { describe, expect, test } from 'vitest';
import { inspect } from '../../../core/inspect/inspect.ts';
import { resolve } from '../../../core/plan/resolver/resolve.ts';
import { dropOldBuilds, pullBuild, setPhase } from '../../../core/publish/builds.ts';
import { stemOf } from '../../../core/publish/pool.ts';
import { bootImage, damage, nameOf, porter, ROOTFS, TRACK } from '../../support/porter.ts';

const stems = ({ files }) => files.slice(0, -1).map(({ path }) => stemOf(path));
const port = (text) => ({ 'partitions/boot.img': text, 'system/opt/port': text });
const ANDROID = { 'system/var/lib/lxc/android/android-rootfs.img': '' };

async function withPort() {
  const shop = porter();
  const folder = await shop.otaFolder({ focal: ROOTFS, gsi: ANDROID, device_mako: port('1') });
  const first = await shop.publish({ tarballs: [folder] });
  return { ...shop, first, add: (...tarballs) => shop.publish({ tarballs }) };
}

describe('a build of some parts', () => {
  test('keeps the others, and says so', async () => {
    const { add, put, tarball } = await withPort();
    const kernel = await add(put('boot.img', bootImage('2')));
    expect(stems(kernel.full)).toEqual(['focal', 'gsi', 'device_mako', 'boot.img']);
    expect(kernel).toMatchObject({
      warnings: [],
      kept: ['focal', 'gsi', 'device_mako'].map((name) => ({ name, build: 1 })),
    });

    const both = await add(put('recovery.img', bootImage('r')), put('boot.img', bootImage('3')));
    expect(stems(both.full)).toEqual(['focal', 'gsi', 'device_mako', 'boot.img', 'recovery.img']);
    // The bare kernel would be written over the newer one.
    const renamed = await add(await tarball(port('4'), 'mako-v4'));
    expect([stems(renamed.full), renamed.warnings]).toEqual([
      ['focal', 'gsi', 'mako-v4', 'recovery.img'],
      [],
    ]);
    expect(stems(renamed.delta)).toHaveLength(1);
    const rootfs = await add(await tarball({ ...ROOTFS, 'system/new': '' }, 'noble'));
    expect(stems(rootfs.full)).toEqual(['noble', 'gsi', 'mako-v4', 'recovery.img']);
  });

  test('keeps nothing with replaceAll or a whole folder, and names what is left out', async () => {
    const { add, publish, tarball, otaFolder } = await withPort();
    const whole = await add(await otaFolder({ focal: ROOTFS, device_mako: port('2') }));
    expect(whole).toMatchObject({ kept: [], warnings: [expect.stringContaining('leaves out gsi')] });
    const alone = await publish({ tarballs: [await tarball(port('3'), 'device_mako')], replaceAll: true });
    expect(alone.warnings).toEqual([expect.stringContaining('no rootfs'), expect.stringContaining('focal')]);
  });

  test('warns where it is the first', async () => {
    const shop = porter();
    const { warnings } = await shop.publish({ tarballs: [await shop.tarball(port('1'), 'device_mako')] });
    expect(warnings).toEqual([expect.stringContaining('no rootfs')]);
  });

  test('is refused where a part that it would keep is damaged', async () => {
    const { add, put, file, first, images } = await withPort();
    damage(file(first.full.files[0].path));
    await expect(add(put('boot.img', bootImage('2')))).rejects.toThrow(/cannot keep it/);
    expect(await images()).toEqual(['full 1']);
  });

  test('takes its parts and its delta from the newest build that is not pulled', async () => {
    const { add, put, tarball, tree, first } = await withPort();
    await add(await tarball({ ...ROOTFS, 'system/bad': '' }));
    await pullBuild(tree, TRACK, 2);
    const { full, delta } = await add(put('boot.img', bootImage('3')));
    expect([full.files[0].path, nameOf(delta)]).toEqual([first.full.files[0].path, 'delta 1>3']);
  });
});

test('no path skips a bootme build, until that is pulled', async () => {
  const shop = porter();
  for (const bootme of [false, true, false, false]) await shop.publish({ bootme });
  const firstStop = async (build, filter) => {
    const { images } = (await (await shop.client()).track('stable', 'mako')).index;
    const plan = resolve(images, { build, filter, phase: () => 0 });
    return plan.images.find(({ bootme }) => bootme)?.version ?? plan.target;
  };
  const stops = async () => [
    await firstStop(0),
    await firstStop(1),
    await firstStop(1, 'full'),
    await firstStop(2),
  ];
  expect(await stops()).toEqual([2, 2, 2, 4]);
  await pullBuild(shop.tree, TRACK, 2);
  expect(await stops()).toEqual([4, 4, 4, 4]);
  await setPhase(shop.tree, TRACK, 2, 100);
  expect(await stops()).toEqual([2, 2, 2, 4]);
  expect(await dropOldBuilds(shop.tree, TRACK, 1)).toEqual([1, 3]);
  expect(await stops()).toEqual([2, 2, 2, 4]);
  expect((await inspect(shop.tree.folder)).problems).toEqual([]);
});
