import { createHash } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { KiB } from '../limits.ts';
import { msg } from '../text/message.ts';
import { bootImage } from './bootloader.ts';
import { PRACTICE_MODELS } from './channel.ts';

const IMAGE_KINDS = ['boot', 'recovery', 'stock'] as const;

// A recipe holds only English. The window finds these in its translations by their text.
const TERMS = {
  title: msg("The maker's terms").key,
  description: msg("Practice: a real recipe gives here the terms of the maker's Android.").key,
};

const USER_ACTIONS = {
  android: {
    title: msg('Check the Android version').key,
    description: msg('Practice: a real recipe names here the Android version that the phone must have.').key,
  },
  unlock: {
    title: msg('Unlock the bootloader').key,
    description: msg('Practice: a real recipe says here how to unlock this model.').key,
  },
  bootloader: {
    title: msg('Start the bootloader').key,
    description: msg('Hold Power and Volume Down until the phone restarts.').key,
  },
  recovery: {
    title: msg('Start recovery').key,
    description: msg('Choose Recovery with the volume keys, and press Power.').key,
  },
};

/** Writes a recipe and its firmware for each practice model, laid out as a mirror holds them. */
export async function writePracticeRecipes(folder: string): Promise<void> {
  const files = new Map<string, string | Buffer>([['aliases.json', '{}']]);
  const index = PRACTICE_MODELS.map((codename, at) => {
    const name = `Practice Phone ${at + 1}`;
    const downloads = IMAGE_KINDS.map((kind) => {
      const image = bootImage(codename, kind, Buffer.alloc(124 * KiB, kind));
      const sum = createHash('sha256').update(image).digest('hex');
      files.set(`firmware/${sum}`, image);
      return {
        url: `https://practice.invalid/${codename}/${kind}.img`,
        checksum: { sum, algorithm: 'sha256' },
      };
    });
    files.set(`devices/${codename}.json`, JSON.stringify(recipeOf(codename, name, downloads)));
    return { codename, name, mirrored: true };
  });
  for (const [path, contents] of files.set('index.json', JSON.stringify(index))) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), contents);
  }
}

function recipeOf(codename: string, name: string, [boot, recovery, stock]: readonly object[]): object {
  const group = 'firmware';
  const orAsk = (action: string): object => ({ fallback: [{ 'core:user_action': { action } }] });
  const when = (option: string): object => ({ condition: { var: option, value: true } });
  const partitions = ['boot', 'recovery'].map((partition) => ({
    partition,
    group,
    file: `${partition}.img`,
  }));
  const steps = [
    { actions: [{ 'core:download': { group, files: [boot, recovery] } }] },
    { actions: [{ 'adb:reboot': { to_state: 'bootloader' } }], ...orAsk('bootloader') },
    { actions: [{ 'fastboot:flash': { partitions } }] },
    { actions: [{ 'fastboot:erase': { partition: 'cache' } }], ...when('clear_cache') },
    { actions: [{ 'fastboot:format': { partition: 'userdata', type: 'ext4' } }], ...when('wipe') },
    { actions: [{ 'fastboot:reboot_recovery': null }], ...orAsk('recovery') },
    { actions: [{ 'systemimage:install': null }] },
    { actions: [{ 'adb:reboot': { to_state: 'recovery' } }], ...orAsk('recovery') },
  ];
  const stockPartitions = ['boot', 'system'].map((partition) => ({ partition, group, file: 'stock.img' }));
  const backToAndroid = [
    { actions: [{ 'core:download': { group, files: [stock] } }] },
    { actions: [{ 'adb:reboot': { to_state: 'bootloader' } }], ...orAsk('bootloader') },
    { actions: [{ 'fastboot:flash': { partitions: stockPartitions } }] },
    { actions: [{ 'fastboot:erase': { partition: 'userdata' } }] },
    { actions: [{ 'fastboot:reboot': null }] },
  ];
  const options = [{ var: 'clear_cache', name: msg('Erase the cache').key, type: 'checkbox', value: true }];
  return {
    codename,
    name,
    user_actions: USER_ACTIONS,
    unlock: ['android', 'unlock'],
    handlers: { bootloader_locked: { actions: [{ 'fastboot:flashing_unlock': null }] } },
    operating_systems: [
      { name: 'Ubuntu Touch', options, steps },
      { name: 'Practice Android', eula: TERMS, steps: backToAndroid },
    ],
  };
}
