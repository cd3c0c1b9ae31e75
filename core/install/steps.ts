import { remedyFor } from '../errors.ts';
import type { Action, Download, InstallMode, PhoneAction, Unpack } from './actions.ts';
import { effectOf } from './effects.ts';
import { channelsNamed, holds, type Values } from './options.ts';
import { baseName, inside } from './paths.ts';
import { type Recipe, type RecipeStep, unsupported } from './recipe.ts';

export interface Step {
  readonly actions: readonly PhoneAction[];
  readonly optional: boolean;
  readonly fallback: readonly PhoneAction[];
}

export type CheckedDownload = Download & { readonly checksum: string };

/** The files of an install, and where each comes from. */
export interface FirmwareList {
  readonly codename: string;
  readonly downloads: readonly CheckedDownload[];
  readonly unpacks: readonly Unpack[];
  /** What is sent to the phone. */
  readonly used: readonly string[];
}

/** A recipe with its conditions settled, and with every file taken out to come first. */
export interface Steps {
  readonly firmware: FirmwareList;
  /** Up to the system image. */
  readonly before: readonly Step[];
  /** Between staging that image and the start of recovery that applies it. Nearly always none. */
  readonly after: readonly Step[];
  readonly verifyRecovery: boolean;
}

const MODES_ASKED = new Map<string, InstallMode>([
  ['bootloader', 'bootloader'],
  ['bootloader_from_fastbootd', 'bootloader'],
  ['fastbootd', 'fastbootd'],
  ['recovery', 'recovery'],
  ['boot', 'recovery'],
]);

/** The mode that an action is to end in, where it has one. */
export function modeAfter(action: PhoneAction): InstallMode | undefined {
  if (action.verb === 'ask') return MODES_ASKED.get(action.name);
  return action.verb === 'reboot' ? action.into : undefined;
}

export function actionsOf(steps: readonly Step[]): PhoneAction[] {
  return steps.flatMap(({ actions, fallback }) => [...actions, ...fallback]);
}

export function needsFastboot(action: PhoneAction): boolean {
  if (action.verb === 'reboot') return action.by === 'fastboot';
  return !['ask', 'shell', 'format-in-recovery'].includes(action.verb);
}

/** Throws where the recipe cannot be followed to its end with these options. */
export function settle(recipe: Recipe, values: Values): Steps {
  const { codename } = recipe;
  const taken = recipe.steps.filter(({ condition }) => holds(condition, values));
  // Files come before any step runs, so a step with nothing else has no use for its fallback.
  const all = taken.flatMap(({ actions, fallback }) => [
    ...actions,
    ...(actions.some(isOnPhone) ? (fallback ?? []) : []),
  ]);
  for (const action of all) requireAction(recipe, action);
  requireFirmware(recipe, values);
  if (values.get('wipe') === false && all.some((action) => isOnPhone(action) && effectOf(action) === 'wipe'))
    throw unsupported(codename, "always deletes the owner's data, but the order is to keep it");

  const isImage = ({ verb }: Action): boolean => verb === 'system-image';
  const [image, another] = all.filter((action) => action.verb === 'system-image');
  const at = taken.findIndex(({ actions }) => actions.some(isImage));
  const step = taken[at];
  if (!image || !step) throw unsupported(codename, 'installs no system image (systemimage:install)');
  if (another) throw unsupported(codename, 'installs more than one system image');
  const cut = step.actions.findIndex(isImage);
  const before = stepsOf([...taken.slice(0, at), { ...step, actions: step.actions.slice(0, cut) }]);
  const after = stepsOf([{ ...step, actions: step.actions.slice(cut + 1) }, ...taken.slice(at + 1)]);
  // The usual job ends with this reboot by itself.
  const onlyReboots = actionsOf(after).every((action) => modeAfter(action) === 'recovery');
  return {
    firmware: firmwareOf(codename, all),
    before,
    after: onlyReboots ? [] : after,
    verifyRecovery: image.verifyRecovery,
  };
}

function isOnPhone(action: Action): action is PhoneAction {
  return !['download', 'unpack', 'system-image', 'unknown'].includes(action.verb);
}

function stepsOf(steps: readonly RecipeStep[]): Step[] {
  return steps
    .map(({ actions, optional, fallback }) => ({
      actions: actions.filter(isOnPhone),
      optional: optional ?? false,
      fallback: fallback?.filter(isOnPhone) ?? [],
    }))
    .filter(({ actions }) => actions.length > 0);
}

function requireAction({ codename, userActions }: Recipe, action: Action): void {
  if (action.verb === 'unknown')
    throw unsupported(codename, `needs ${action.name}, which Slipway does not have`);
  if (action.verb === 'unlock') throw unsupported(codename, 'unlocks the bootloader without being asked to');
  if (action.verb === 'ask' && !modeAfter(action) && !userActions.has(action.name))
    throw unsupported(codename, `has no words for its user action ${action.name}`);
}

/** A recipe that picks its firmware by channel would otherwise go on with none. */
function requireFirmware(recipe: Recipe, values: Values): void {
  const flashes = (values: Values): boolean =>
    recipe.steps.some(
      ({ condition, actions }) => holds(condition, values) && actions.some((action) => 'file' in action),
    );
  if (flashes(values)) return;
  const channels = channelsNamed(recipe).filter((channel) =>
    flashes(new Map(values).set('channel', channel)),
  );
  if (channels.length === 0) return;
  throw unsupported(
    recipe.codename,
    `has no firmware for ${values.get('channel')}, only for ${channels.join(', ')}`,
    remedyFor('unsupported-recipe', 'otherChannel'),
  );
}

function firmwareOf(codename: string, actions: readonly Action[]): FirmwareList {
  const downloads = new Map<string, CheckedDownload>();
  for (const download of actions.filter((action) => action.verb === 'download')) {
    const { path, checksum } = download;
    if (!checksum) throw unsupported(codename, `gives no SHA-256 checksum for ${baseName(path)}`);
    if ((downloads.get(path)?.checksum ?? checksum) !== checksum)
      throw unsupported(codename, `gives two files the name ${path}`);
    if (!downloads.has(path)) downloads.set(path, { ...download, checksum });
  }
  const unpacks = actions.filter((action) => action.verb === 'unpack');
  const used = [...new Set(actions.flatMap((action) => ('file' in action ? action.file : [])))];
  const requireFile = (path: string, from: readonly Unpack[]): void => {
    if (!downloads.has(path) && !from.some(({ folder }) => inside(folder, path)))
      throw unsupported(codename, `uses ${path}, and does not provide it`);
  };
  unpacks.forEach(({ archive }, at) => requireFile(archive, unpacks.slice(0, at)));
  for (const path of used) requireFile(path, unpacks);
  return { codename, downloads: [...downloads.values()], unpacks, used };
}
