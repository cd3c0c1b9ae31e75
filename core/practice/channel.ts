import { createCipheriv, createHash } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packTarXz } from '../archive/pack.ts';
import { KiB } from '../limits.ts';
import { publishBuild } from '../publish/publish.ts';
import { fileIn, keyringPath, treeAt } from '../publish/tree.ts';
import type { Home } from '../store/home.ts';

export const PRACTICE_MODELS = ['dinghy', 'schooner'] as const;

export interface PracticeChannel {
  readonly folder: string;
  readonly rootPath: string;
  readonly root: Buffer;
}

/** What people call builds 1, 2 and 3 of the stable channel. */
export const STABLE_TAGS = ['OTA-10', 'OTA-11', 'OTA-12'];

const STABLE_NOTES = [
  {
    '': 'Practice: the first release.',
    de: 'Übung: die erste Ausgabe.',
    es: 'Práctica: la primera edición.',
    zh: '练习：首个版本。',
  },
  {
    '': 'Practice: a faster start.',
    de: 'Übung: ein schnellerer Start.',
    es: 'Práctica: un arranque más rápido.',
    zh: '练习：启动更快。',
  },
  {
    '': 'Practice: longer battery life.',
    de: 'Übung: längere Akkulaufzeit.',
    es: 'Práctica: más duración de la batería.',
    zh: '练习：电池续航更长。',
  },
];

/** Two releases, named as on the real server. The older one has no build after that of its phones. */
export const OLDER_RELEASE = '20.04/arm64/android9plus/stable';
const NEWER_RELEASE = '24.04-1.x/arm64/android9plus/stable';

interface Build {
  readonly channel: string;
  readonly tag: string | undefined;
  readonly notes: Record<string, string> | undefined;
}

const RELEASE_BUILDS: Build[] = [
  { channel: OLDER_RELEASE, tag: STABLE_TAGS[0], notes: STABLE_NOTES[0] },
  { channel: NEWER_RELEASE, tag: '24.04-1.1', notes: STABLE_NOTES[2] },
];

const BUILDS: Build[] = [
  ...STABLE_NOTES.map((notes, at) => ({ channel: 'stable', tag: STABLE_TAGS[at], notes })),
  {
    channel: 'devel',
    tag: undefined,
    notes: {
      '': 'Practice: work in progress.',
      de: 'Übung: in Arbeit.',
      es: 'Práctica: en desarrollo.',
      zh: '练习：开发中。',
    },
  },
];

/** Bytes that do not compress, so that sizes are what they seem. */
function noise(seed: string, bytes: number): Buffer {
  const key = createHash('md5').update(seed).digest();
  return createCipheriv('aes-128-ctr', key, key).update(Buffer.alloc(bytes));
}

/** Publishes a small, signed tree with the same code as `slipway publish`, under a root of its own. */
export async function publishPracticeChannel(folder: string, home: Home): Promise<PracticeChannel> {
  const tree = await publish(folder, home, BUILDS);
  const rootPath = fileIn(tree, keyringPath('archive-master'));
  return { folder: tree, rootPath, root: await readFile(rootPath) };
}

/** Adds an older and a newer release to that tree. */
export async function publishPracticeReleases(folder: string, home: Home): Promise<void> {
  await publish(folder, home, RELEASE_BUILDS);
}

/** Gives the tree's folder. */
async function publish(folder: string, home: Home, builds: readonly Build[]): Promise<string> {
  const tree = treeAt(join(folder, 'practice-server'), home);
  const sources = join(folder, 'tarballs');
  await mkdir(sources, { recursive: true });
  const save = async (name: string, members: Record<string, Buffer>): Promise<string> => {
    await writeFile(join(sources, name), await packTarXz(members));
    return join(sources, name);
  };
  for (const [at, { channel, tag, notes }] of builds.entries()) {
    const rootfs = await save('rootfs.tar.xz', {
      'system/usr/lib/base': noise('base', 256 * KiB),
      'system/usr/lib/shell': noise(`shell ${at}`, 96 * KiB),
    });
    for (const device of PRACTICE_MODELS) {
      const drivers = await save(`device-${device}.tar.xz`, {
        'system/vendor/drivers': noise(device, 32 * KiB),
      });
      await publishBuild(tree, { channel, device, tag, tarballs: [rootfs, drivers], descriptions: notes });
    }
  }
  return tree.folder;
}
