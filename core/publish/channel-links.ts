import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import type { Channel } from '../repository/channels.ts';
import { checkOwnsBuilds, editExistingTree } from './edit.ts';
import type { Editor } from './editor.ts';
import { checkChannelName, type Tree } from './tree.ts';

/** Phones on an alias stay on it, and take a full image whenever it is pointed at another channel. */
export function aliasChannel(tree: Tree, name: string, target: string): Promise<void> {
  return editExistingTree(tree, never(), async (editor) => {
    checkOwnsBuilds(editor, target);
    for (const device of link(editor, 'alias', name, target).devices.keys()) {
      await editor.setImages({ channel: name, device }, []);
    }
  });
}

/** A redirect is another name for the target's own indexes, so phones that use it move to the target. */
export function redirectChannel(tree: Tree, name: string, target: string): Promise<void> {
  return editExistingTree(tree, never(), (editor) => {
    if (channelNamed(editor, target).redirect) checkOwnsBuilds(editor, target);
    link(editor, 'redirect', name, target);
  });
}

export function setHidden(tree: Tree, name: string, hidden: boolean): Promise<void> {
  return editExistingTree(tree, never(), (editor) => {
    editor.channels.set(name, { ...channelNamed(editor, name), hidden });
  });
}

function link(editor: Editor, kind: 'alias' | 'redirect', name: string, target: string): Channel {
  checkChannelName(name);
  channelNamed(editor, target);
  const existing = editor.channels.get(name);
  if (existing && !existing[kind]) {
    throw new SlipwayError('usage', `Channel ${name} exists, and is no ${kind}.`, {
      remedy: 'Choose another name.',
    });
  }
  const channel = { name, hidden: false, devices: new Map(), ...existing, [kind]: target };
  editor.channels.set(name, channel);
  return channel;
}

function channelNamed({ channels }: Editor, name: string): Channel {
  const channel = channels.get(name);
  if (channel) return channel;
  throw new SlipwayError('unknown-channel', `The tree has no channel named ${name}.`, {
    remedy: `Choose one of: ${[...channels.keys()].join(', ')}.`,
  });
}
