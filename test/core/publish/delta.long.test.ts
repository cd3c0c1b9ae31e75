import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as fc from 'fast-check';
import tar from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { xz } from '../../../core/archive/xz.ts';
import { lacks } from '../../support/programs.ts';
import { porter } from '../../support/porter.ts';
import { APPLY_PROGRAMS, systemAfter } from './applied.ts';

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

describe.skipIf(lacks(...APPLY_PROGRAMS))('full N plus the delta equals full N+1', () => {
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
        expect(systemAfter(shop, 'tar', first.full, next.delta)).toEqual(systemAfter(shop, 'tar', next.full));
      },
    );
    await fc.assert(property, { seed: 20130502, numRuns: 20, endOnFailure: true });
  });
});
