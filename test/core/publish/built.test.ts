import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { packTarXz } from '../../../core/archive/pack.ts';
import { inspect } from '../../../core/inspect/inspect.ts';
import { stemOf } from '../../../core/publish/pool.ts';
import { bootImage, porter, ROOTFS } from '../../support/porter.ts';
import { lacks } from '../../support/programs.ts';
import { noise } from '../../support/tree/tarball.ts';
import { APPLY_PROGRAMS, systemAfter } from './applied.ts';

const stems = ({ full }) => full.files.slice(0, -1).map(({ path }) => stemOf(path));

/** A rootfs with all that a tar header can say, and a list of the same for any tarball. */
const PYTHON = String.raw`
import io, sys, tarfile
verb, path, *rest = sys.argv[1:]
if verb == 'list':
    for m in tarfile.open(path):
        extended = {k: v for k, v in m.pax_headers.items() if k.startswith('SCHILY')}
        data = m.isfile() and tarfile.open(path).extractfile(m.name).read()
        print(ascii([m.name, m.linkname, m.type, m.mode, m.uid, m.gid, m.uname, m.mtime, m.devminor, extended, data]))
    sys.exit()
with tarfile.open(path, 'w:' + path[-2:], format=getattr(tarfile, rest[0] + '_FORMAT')) as tar:
    def add(name, data=b'', **fields):
        member = tarfile.TarInfo(name)
        for key, value in dict(size=len(data), mtime=1234, **fields).items(): setattr(member, key, value)
        tar.addfile(member, io.BytesIO(data))
    deep = './usr/' + 'd' * 80 + '/' + 'n' * 90
    add('.', type=b'5', mode=0o755)
    add('./system', type=b'2', linkname='/android/system')
    add('./data', type=b'5', mode=0o771)
    add('./usr/lib/os-release', b'ID=ubuntu')
    add('./usr/ping', b'ping', mode=0o4755, uid=32011, gid=1001, uname='phablet',
        pax_headers={'SCHILY.xattr.security.capability': '\x01\0\0\x02\0 \udcff\n'})
    add('./usr/pong', type=b'1', linkname='./usr/ping', mode=0o4755, uid=32011, gid=1001)
    add('./usr/' + 'e' * 92, b'fits only without the new folder')
    add('./usr/again', type=b'1', linkname='./usr/' + 'e' * 92)
    add('./usr/caf\udce9', b'Latin-1')
    add('./usr/pipe', type=b'6')
    add(deep, b'x' * 513)
    if rest[0] != 'USTAR': add('./usr/far', type=b'2', linkname=deep)
`;
const python = (...words) => execFileSync('python3', ['-c', PYTHON, ...words], { encoding: 'utf8' });

describe.skipIf(lacks('python3', 'busybox', ...APPLY_PROGRAMS))('a rootfs with no system/ folder', () => {
  test.each([
    ['PAX', 'gz'],
    ['GNU', 'xz'],
    ['USTAR', 'gz'],
  ])('keeps its links, owners, modes and attributes: %s, .tar.%s', async (format, ending) => {
    const shop = porter();
    const path = join(shop.folder, `ubuntu-touch-arm64.tar.${ending}`);
    python('pack', path, format);
    const { full, warnings } = await shop.publish({ tarballs: [path] });
    const moved = python('list', path)
      .replace(/^\['\./gm, "['system")
      .replace(/'\.(\/[^']*', b'1')/g, "'system$1");
    expect(python('list', shop.file(full.files[0].path))).toBe(moved);
    expect(warnings).toEqual([]);
    for (const unpack of ['tar', 'busybox tar']) {
      expect(systemAfter(shop, unpack, full)).toEqual(
        expect.arrayContaining([
          expect.stringMatching(/^system\/usr\/pong f 4755 32011:1001 .*= system\/usr\/ping$/),
          expect.stringMatching(/^system\/usr\/e{92} f .*= system\/usr\/again$/),
        ]),
      );
    }
    expect(await inspect(path)).toMatchObject({ form: 'rootfs', part: 'rootfs', problems: [] });
  });

  test('is refused where its end is missing', async () => {
    const shop = porter();
    shop.put('big', noise(200_000));
    const script = 'mkdir etc; touch etc/os-release; tar -czf - etc build*';
    const whole = execFileSync('sh', ['-ec', script], { cwd: shop.folder });
    const tarballs = [shop.put('rootfs.tar.gz', whole.subarray(0, -4))];
    await expect(shop.publish({ tarballs })).rejects.toThrow(/damaged or cut short/);
    await expect(inspect(tarballs[0])).rejects.toThrow(/damaged or cut short/);
  });
});

test('a fake-OTA folder is taken in the order of its command file, and its empty signatures mean unsigned', async () => {
  const shop = porter();
  const folder = await shop.otaFolder({
    rootfs: ROOTFS,
    halium_arm64: { 'system/var/lib/lxc/android/android-rootfs.img': '' },
    device_mako: { 'partitions/boot.img': 'kernel' },
  });
  expect(stems(await shop.publish({ tarballs: [folder] }))).toEqual([
    'rootfs',
    'halium_arm64',
    'device_mako',
  ]);
  expect(await inspect(folder)).toMatchObject({
    kind: 'folder',
    files: ['rootfs', 'android', 'port'].map((part) => ({ part, claimedSigners: [] })),
    problems: [],
  });

  rmSync(join(folder, 'halium_arm64.tar.xz'));
  await expect(shop.publish({ tarballs: [folder] })).rejects.toThrow(
    /names halium_arm64.tar.xz, which is not/,
  );
  writeFileSync(join(folder, 'ubuntu_command'), 'update ../tree/channels.json x\n');
  expect((await inspect(folder)).problems[0].message).toMatch(/not in that folder/);
});

test.each([
  ['halium-boot.img', 'boot'],
  ['recovery.img', 'recovery'],
])('a bare %s becomes a partition image', async (file, name) => {
  const shop = porter();
  const path = shop.put(file, bootImage('kernel'));
  const { full } = await shop.publish({ tarballs: [path] });
  for (const one of [path, shop.file(full.files[0].path)])
    expect(await inspect(one)).toMatchObject({ partitions: [{ name, size: 4096 }], problems: [] });
});

test('a file of another kind is refused with what it seems to be', async () => {
  const shop = porter();
  const cutImage = bootImage('\0\0\x7f');
  cutImage.writeUInt32LE(2048, 36);
  const unreadable = [
    ['rootfs.tar.xz', 'PK\x03\x04', /a zip archive/],
    ['rootfs.tar.gz', '<!DOCTYPE html>', /a web page/],
    ['boot.img', Buffer.from('3aff26ed', 'hex'), /a sparse Android image/],
    ['boot.img', cutImage, /a boot image that was cut short/],
    ['boot.img.gz', gzipSync(bootImage('')), /a boot image, compressed with gzip/],
    ['kernel.img', bootImage(''), /does not say whether/],
  ];
  for (const [name, data, seems] of unreadable) {
    await expect(shop.publish({ tarballs: [shop.put(name, data)] })).rejects.toThrow(seems);
    await expect(inspect(shop.put(name, data))).rejects.toThrow(seems);
  }
  // Only fastboot can write it, so it can be inspected but not published.
  await expect(shop.publish({ tarballs: [shop.put('init_boot.img', bootImage(''))] })).rejects.toThrow(
    /does not say whether/,
  );
  for (const [members, seems] of [
    [{ 'out/etc/os-release': '' }, /a rootfs inside the extra folder out\//],
    [{ 'src/main.c': '' }, /a tarball of src/],
  ]) {
    const path = await shop.tarball(members);
    await expect(shop.publish({ tarballs: [path] })).rejects.toThrow(seems);
    expect((await inspect(path)).problems[0].message).toMatch(seems);
  }
  const keyring = shop.put('image-master.tar.xz', await packTarXz({ 'keyring.json': '{}' }));
  await expect(shop.publish({ tarballs: [keyring] })).rejects.toThrow(/a keyring/);
  expect(() => readFileSync(shop.root)).toThrow(/ENOENT/);
});

test.skipIf(lacks('mkfifo'))('a pipe or a device is never opened', async () => {
  const shop = porter();
  const pipeAt = (path) => (rmSync(path, { force: true }), execFileSync('mkfifo', [path]), path);
  const device = join(shop.folder, 'boot.img');
  symlinkSync('/dev/zero', device);
  for (const path of [pipeAt(join(shop.folder, 'pipe')), device]) {
    await expect(shop.publish({ tarballs: [path] })).rejects.toThrow(/is a (pipe|device), not a file/);
    await expect(inspect(path)).rejects.toThrow(/is a (pipe|device), not a file/);
  }

  const folder = await shop.otaFolder({ rootfs: ROOTFS });
  const { full } = await shop.publish({ tarballs: [folder] });
  const inTree = [full.files[0].signature, '/stable/mako/index.json', '/channels.json', '/mirror.json'];
  for (const [whole, names] of [
    [folder, ['rootfs.tar.xz.asc', 'rootfs.tar.xz', 'ubuntu_command']],
    [shop.tree.folder, inTree],
  ]) {
    for (const name of names) {
      const message = `${pipeAt(join(whole, name))} is a pipe, not a file.`;
      expect((await inspect(whole)).problems).toContainEqual(expect.objectContaining({ message }));
    }
  }
  await expect(shop.publish({ tarballs: [folder] })).rejects.toThrow(/is a pipe/);
  await expect(shop.images()).rejects.toThrow(/is a pipe/);
});
