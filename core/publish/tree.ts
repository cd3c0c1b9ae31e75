import { statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { SlipwayError } from '../errors.ts';
import { segmentsOf } from '../repository/source.ts';
import type { Home } from '../store/home.ts';
import { msg } from '../text/message.ts';
import type { KeyringType } from '../trust/keyring.ts';

/** A static, signed server in a folder. Its keyrings name its private keys, so it may be moved. */
export interface Tree {
  readonly folder: string;
  readonly keysFolder: string;
}

export const CHANNELS_PATH = '/channels.json';

/** Marks a mirror, where whole images may be absent on purpose. */
export const MIRROR_PATH = '/mirror.json';

export function treeAt(folder: string, home: Home): Tree {
  const tree = { folder: resolve(folder), keysFolder: join(home.data, 'keys') };
  if (isInside(tree.folder, tree.keysFolder)) {
    throw new SlipwayError(
      'usage',
      msg("{folder} holds Slipway's home, and with it the private keys.", { folder: tree.folder }),
      {
        remedy: msg('Give the tree a folder of its own.'),
      },
    );
  }
  if (statSync(tree.folder, { throwIfNoEntry: false })?.isFile()) {
    throw new SlipwayError(
      'usage',
      msg("{folder} is a file, not a tree's folder.", { folder: tree.folder }),
      {
        remedy: msg('Give the folder first.'),
      },
    );
  }
  return tree;
}

function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

/** The file behind a server path such as `/pool/x.tar.xz`. */
export function fileIn(folder: string, path: string): string {
  return join(folder, ...segmentsOf(path));
}

/** The one spelling of a server path, or of a whole URL's place in a mirror. */
export function placeOf(path: string): string {
  return `/${segmentsOf(path).join('/')}`;
}

export function keyringPath(type: KeyringType): string {
  return `/gpg/${type}.tar.xz`;
}

/** Names become folders, parts of addresses and lines of channel.ini. */
const PART = /^[A-Za-z0-9][\w.+-]{0,99}$/;
const NAMING = { remedy: msg('Use letters, digits and . _ + -, starting with a letter or a digit.') };

export function checkChannelName(channel: string): void {
  if (!channel.split('/').every((part) => PART.test(part))) {
    throw new SlipwayError('usage', msg('"{channel}" cannot be a channel\'s name.', { channel }), NAMING);
  }
  if (/^(pool|gpg)(\/|$)|\.(json|asc|xz)(\/|$)/i.test(channel)) {
    throw new SlipwayError(
      'usage',
      msg("A channel named {channel} would clash with the tree's own files.", { channel }),
      {
        remedy: msg('Choose another name.'),
      },
    );
  }
}

export function checkDeviceName(device: string): void {
  if (!PART.test(device) || /\.(json|asc|xz)$/i.test(device)) {
    throw new SlipwayError('usage', msg('"{device}" cannot be a device\'s name.', { device }), NAMING);
  }
}

/** One channel's images for one device. */
export interface Track {
  readonly channel: string;
  readonly device: string;
}

export function trackPath({ channel, device }: Track, name: string): string {
  return `/${channel}/${device}/${name}`;
}
