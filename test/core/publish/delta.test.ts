import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findProgram, lacks } from '../../support/programs.ts';
import { porter } from '../../support/porter.ts';
import { APPLY_PROGRAMS, systemAfter } from './applied.ts';

describe.skipIf(lacks(...APPLY_PROGRAMS))('full N plus the delta equals full N+1', () => {
  test.each(['tar', ...(findProgram('busybox') ? ['busybox tar'] : [])])(
    'for tarballs that GNU tar packed, unpacked by %s',
    async (unpack) => {
      const shop = porter();
      const pack = (script) => {
        execFileSync('sh', ['-ec', `${script}; tar -cJf rootfs.tar.xz ./system`], { cwd: shop.folder });
        return shop.publish({ tarballs: [join(shop.folder, 'rootfs.tar.xz')] });
      };
      const long = 'n'.repeat(120);
      const first = await pack(`mkdir -p system/old/deep; (cd system; echo x > old/deep/file; echo kept > kept
        echo 1 > one; ln one two; ln one three; ln -s one link; echo 1 > ${long}; echo 1 > tool)`);
      const next = await pack(`(cd system; rm -r old three link; echo now a file > old; echo 2 > one
        ln -s ${long} link; echo 2 > ${long}; chmod 4755 tool; touch -d yesterday kept)`);

      const system = systemAfter(shop, unpack, next.full);
      expect(system).toContainEqual(expect.stringMatching(/^system\/two f .* = system\/one$/));
      expect(systemAfter(shop, unpack, first.full, next.delta)).toEqual(system);
      const delta = shop.file(next.delta.files[0].path);
      expect(execFileSync('tar', ['-xJOf', delta, 'removed']).toString()).toBe('system/old\nsystem/three\n');
      expect(execFileSync('tar', ['-tJf', delta]).toString()).not.toContain('kept');
    },
  );
});

describe.skipIf(lacks(...APPLY_PROGRAMS))('a removed name with a space', () => {
  const build = async (shop, ...names) =>
    shop.publish({
      tarballs: [await shop.tarball(Object.fromEntries(names.map((name) => [`system/${name}`, ''])))],
    });

  test('costs no other path', async () => {
    const shop = porter();
    const kept = ['Sounds/ring.ogg', 'Sounds_old.txt'];
    const [first, next] = [await build(shop, ...kept, 'Sounds old.txt'), await build(shop, ...kept)];
    expect(systemAfter(shop, 'tar', first.full, next.delta)).toEqual(systemAfter(shop, 'tar', next.full));
  });

  test('gets no delta where no pattern tells it from a name that stays', async () => {
    const shop = porter();
    await build(shop, 'a b', 'a\tb');
    expect(await build(shop, 'a\tb')).toMatchObject({
      delta: undefined,
      whyNoDelta: 'recovery cannot delete "system/a b" without a risk to "system/a\\tb"',
    });
  });
});
