import { execFileSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as fc from 'fast-check';
import tar from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { xz } from '../../../core/archive/xz.ts';
import { findProgram, lacks } from '../../support/programs.ts';
import { porter } from '../../support/porter.ts';

const IS_ROOT = process.getuid?.() === 0;

/** Applies tarballs as recovery does, then lists all that the system holds. */
const APPLY = `
set -e; umask 022; unpack=$1; shift; mkdir system
for tarball; do
  xz -dc "$tarball" > ../unpacked.tar
  tar -xOf ../unpacked.tar removed 2>/dev/null | while IFS= read -r path; do rm -rf "$path"; done
  $unpack -xpf ../unpacked.tar --numeric-owner
done
find system -printf '%p\t%y %m %U:%G %l\t%i\n' | LC_ALL=C sort
find system -type f -exec md5sum {} + | LC_ALL=C sort`;

function systemAfter(shop, unpack, ...images) {
  const tarballs = images.flatMap(({ files }) => files.map(({ path }) => shop.file(path)));
  const [program, ...rest] = [...(IS_ROOT ? [] : ['fakeroot']), 'sh', '-c', APPLY, 'sh', unpack, ...tarballs];
  const listing = execFileSync(program, rest, {
    cwd: mkdtempSync(join(shop.folder, 'phone')),
    encoding: 'utf8',
  });
  // An inode is named after its first path, which shows the paths that are hard links to each other.
  const first = new Map();
  return listing.split('\n').map((line) => {
    const [path, about, inode] = line.split('\t');
    if (!first.has(inode)) first.set(inode, path);
    return inode ? `${path} ${about} = ${first.get(inode)}` : line;
  });
}

// Few names and few values, so that two builds often meet at one path with a small difference.
const name = fc.constantFrom('a', 'b', 'é ü', '-r*', 'long'.repeat(30));
const entry = fc.record({
  path: fc.array(name, { minLength: 1, maxLength: 3 }).map((parts) => `system/${parts.join('/')}`),
  type: fc.constantFrom('file', 'file', 'directory', 'symlink', 'link', 'link'),
  mode: fc.constantFrom(0o755, 0o700, 0o4711),
  uid: fc.constantFrom(0, 32011),
  gid: fc.constantFrom(0, 1001),
  size: fc.constantFrom(0, 1, 512, 70_001),
  fill: fc.constantFrom('x', 'y'),
  part: fc.constantFrom(0, 1),
});
const change = fc.record({
  at: fc.nat(),
  field: fc.constantFrom('gone', 'path', 'type', 'mode', 'uid', 'gid', 'size', 'fill', 'part'),
  to: entry,
});

function changed(entries, changes, added) {
  const next = [...entries];
  for (const { at, field, to } of changes) {
    next[at % next.length] = { ...next[at % next.length], [field]: to[field] ?? true };
  }
  return [...next.filter(({ gone }) => !gone), ...added];
}

/** Two tarballs, of which the second may override the first's files. Entries that no folder could give are left out. */
async function tarballsOf(shop, entries) {
  const folders = new Set();
  const leaves = new Set();
  const paths = [];
  for (const part of [0, 1]) {
    const pack = tar.pack();
    pack.entry({ name: `system/part-${part}` }, '');
    const own = new Map();
    for (const { path, type, mode, uid, gid, size, fill } of entries.filter((entry) => entry.part === part)) {
      const parents = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
      const target = [...own.values()].findLast((header) => header.type === 'file');
      const clashes =
        (type === 'directory' ? leaves : folders).has(path) || parents.some((up) => leaves.has(up));
      if (clashes || own.has(path) || (type === 'link' && !target)) continue;
      for (const parent of parents) folders.add(parent);
      (type === 'directory' ? folders : leaves).add(path);
      const header = { name: path, type, mode, uid, gid };
      own.set(path, { ...header });
      if (type === 'file') pack.entry(header, fill.repeat(size));
      else if (type === 'link') pack.entry({ ...target, name: path, type, linkname: target.name });
      else pack.entry({ ...header, linkname: type === 'symlink' ? fill : undefined });
    }
    pack.finalize();
    paths.push(join(mkdtempSync(join(shop.folder, 'build')), `part-${part}.tar.xz`));
    writeFileSync(paths.at(-1), await buffer(xz(pack)));
  }
  return paths;
}

describe.skipIf(lacks('tar', 'xz', ...(IS_ROOT ? [] : ['fakeroot'])))(
  'full N plus the delta equals full N+1',
  () => {
    test('for any two builds', async () => {
      const shop = porter();
      let run = 0;
      const builds = fc.array(entry, { minLength: 12, maxLength: 24 });
      const property = fc.asyncProperty(
        builds,
        fc.array(change, { minLength: 4, maxLength: 12 }),
        fc.array(entry, { maxLength: 3 }),
        async (entries, changes, added) => {
          const channel = `run-${run++}`;
          const first = await shop.publish({ channel, tarballs: await tarballsOf(shop, entries) });
          const next = await shop.publish({
            channel,
            tarballs: await tarballsOf(shop, changed(entries, changes, added)),
          });
          expect(next.whyNoDelta).toBeUndefined();
          expect(systemAfter(shop, 'tar', first.full, next.delta)).toEqual(
            systemAfter(shop, 'tar', next.full),
          );
        },
      );
      await fc.assert(property, { seed: 20130502, numRuns: 20, endOnFailure: true });
    });

    test.each(['tar', ...(findProgram('busybox') ? ['busybox tar'] : [])])(
      'for tarballs that GNU tar packed, unpacked by %s',
      async (unpack) => {
        const shop = porter();
        const pack = (script) => {
          execFileSync('sh', ['-ec', `${script}; tar -cJf rootfs.tar.xz ./system`], { cwd: shop.folder });
          return shop.publish({ tarballs: [join(shop.folder, 'rootfs.tar.xz')] });
        };
        const long = 'n'.repeat(120);
        const first =
          await pack(`mkdir -p system/old/deep; (cd system; echo x > old/deep/file; echo kept > kept
        echo 1 > one; ln one two; ln one three; ln -s one link; echo 1 > ${long}; echo 1 > tool)`);
        const next = await pack(`(cd system; rm -r old three link; echo now a file > old; echo 2 > one
        ln -s ${long} link; echo 2 > ${long}; chmod 4755 tool; touch -d yesterday kept)`);

        const system = systemAfter(shop, unpack, next.full);
        expect(system).toContainEqual(expect.stringMatching(/^system\/two f .* = system\/one$/));
        expect(systemAfter(shop, unpack, first.full, next.delta)).toEqual(system);
        const delta = shop.file(next.delta.files[0].path);
        expect(execFileSync('tar', ['-xJOf', delta, 'removed']).toString()).toBe(
          'system/old\nsystem/three\n',
        );
        expect(execFileSync('tar', ['-tJf', delta]).toString()).not.toContain('kept');
      },
    );
  },
);

test('there is no delta where `removed` could not name a path', async () => {
  const shop = porter();
  await shop.publish({ tarballs: [await shop.tarball({ 'system/two\nlines': '' })] });
  const { delta, whyNoDelta } = await shop.publish();
  expect(delta).toBeUndefined();
  expect(whyNoDelta).toMatch(/not one line/);
});
