// Install recipes for made-up models, laid out as UBports serves its own.
import { createHash } from 'node:crypto';
import { ZipFile } from 'yazl';
import { bootImage } from '../../core/practice/bootloader.ts';
import { writeFiles } from './files.ts';

export const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

export const step = (...actions: object[]) => ({ actions });
export const ask = (action: string) => ({ 'core:user_action': { action } });
export const orAsk = (base: object, action: string) => ({ ...base, fallback: [ask(action)] });
export const when = (base: object, name: string, value: unknown = true) => ({
  ...base,
  condition: { var: name, value },
});

/** By partition: a file's name, or more of its entry. */
export function flash(files: Record<string, string | object>) {
  const partitions = Object.entries(files).map(([partition, file]) => ({
    partition,
    group: 'firmware',
    ...(typeof file === 'string' ? { file } : file),
  }));
  return { 'fastboot:flash': { partitions } };
}

export const unpack = (archive: string, dir = 'unpacked') => ({
  'core:unpack': { group: 'firmware', files: [{ archive, dir }] },
});

export const byHand = (name: string, bytes: Uint8Array) => ({
  'core:manual_download': {
    group: 'firmware',
    file: { name, url: 'https://maker.invalid/page', checksum: { sum: sha256(bytes), algorithm: 'sha256' } },
  },
});

export const TO_BOOTLOADER = orAsk(step({ 'adb:reboot': { to_state: 'bootloader' } }), 'bootloader');
export const FLASH_BOTH = step(flash({ boot: 'boot.img', recovery: 'recovery.img' }));
export const WIPE = when(step({ 'fastboot:format': { partition: 'userdata', type: 'ext4' } }), 'wipe');
export const TO_RECOVERY = orAsk(step({ 'fastboot:reboot_recovery': null }), 'recovery');
export const SYSTEM_IMAGE = [
  step({ 'systemimage:install': null }),
  orAsk(step({ 'adb:reboot': { to_state: 'recovery' } }), 'recovery'),
];

export function imagesOf(model: string, body = 'firmware') {
  const image = (kind: 'boot' | 'recovery') => bootImage(model, kind, Buffer.from(body));
  return { 'boot.img': image('boot'), 'recovery.img': image('recovery') };
}

export function recipeOf(
  codename: string,
  steps: object[],
  { options = [] as object[], ...more }: Record<string, unknown> = {},
) {
  return {
    codename,
    name: `Test ${codename}`,
    aliases: [] as string[],
    user_actions: {
      bootloader: { title: 'Bootloader', description: 'Hold the lower key.' },
      recovery: { title: 'Recovery', description: 'Hold the upper key.' },
      base: {
        title: 'Android 11',
        description: 'It needs <b>Android 11</b>.',
        link: 'https://maker.invalid/11',
      },
      replug: { title: 'Replug', description: 'Count to three.', link: 'javascript:alert(1)' },
    },
    unlock: ['base'],
    handlers: { bootloader_locked: step({ 'fastboot:flashing_unlock': null }) },
    operating_systems: [
      { name: 'Another OS', steps: 'not read' },
      { name: 'Ubuntu Touch', options, steps },
    ],
    ...more,
  };
}

/** Replaces the index too. */
export function writeRecipes(
  folder: string,
  ...recipes: { codename: string; name: string; aliases: string[] }[]
) {
  const claims = recipes.flatMap(({ codename, aliases }) => aliases.map((alias) => ({ alias, codename })));
  const aliases = [...Map.groupBy(claims, ({ alias }) => alias)].map(([alias, some]) => [
    alias,
    some.map(({ codename }) => codename),
  ]);
  writeFiles(folder, {
    'index.json': JSON.stringify(recipes.map(({ codename, name }) => ({ codename, name }))),
    'aliases.json': JSON.stringify(Object.fromEntries(aliases)),
    ...Object.fromEntries(
      recipes.map((recipe) => [`devices/${recipe.codename}.json`, JSON.stringify(recipe)]),
    ),
  });
}

/** Puts files into a web server's folder, and gives the action that downloads them. */
export function serveFirmware(folder: string, url: string, files: Record<string, Uint8Array>) {
  const entries = Object.entries(files).map(([name, bytes]) => {
    const path = `firmware/${sha256(bytes).slice(0, 8)}/${name}`;
    writeFiles(folder, { [path]: bytes });
    return { url: `${url}/${path}`, checksum: { sum: sha256(bytes), algorithm: 'sha256' } };
  });
  return { 'core:download': { group: 'firmware', files: entries } };
}

export async function zipOf(files: Record<string, Buffer>, options = {}) {
  const zip = new ZipFile();
  for (const [name, bytes] of Object.entries(files)) zip.addBuffer(bytes, name, options);
  zip.end();
  return Buffer.concat(await zip.outputStream.toArray());
}
