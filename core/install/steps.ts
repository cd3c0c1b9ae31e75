import { remedyFor } from '../errors.ts';
import { UBUNTU_TOUCH } from '../order/kinds.ts';
import { list, msg } from '../text/message.ts';
import type { Action, InstallMode, PhoneAction } from './actions.ts';
import { effectOf } from './effects.ts';
import { type FirmwareList, listFirmware } from './firmware-list.ts';
import { channelsNamed, holds, type Values } from './options.ts';
import { type Note, type Recipe, type RecipeStep, unsupported } from './recipe.ts';

export interface Step {
  readonly actions: readonly PhoneAction[];
  readonly optional: boolean;
  readonly fallback: readonly PhoneAction[];
}

/** A recipe with its conditions settled, and with every file taken out to come first. */
export interface Steps {
  readonly firmware: FirmwareList;
  /** Up to the system image. */
  readonly before: readonly Step[];
  /** Between staging that image and the start of recovery that applies it. Nearly always none. */
  readonly after: readonly Step[];
  readonly verifyRecovery: boolean;
  /** Another system's steps end with a restart into it. `notes` are what the recipe then tells a person. */
  readonly start?: { readonly notes: readonly Note[] };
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
  return !['ask', 'assert-property', 'shell', 'format-in-recovery', 'sideload'].includes(action.verb);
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
    throw unsupported(
      msg("The recipe for {codename} always deletes the owner's data, but the order is to keep it.", {
        codename,
      }),
    );

  if (recipe.system !== UBUNTU_TOUCH) return settleOtherSystem(recipe, taken, all);
  const lacking = all.find(({ verb }) => verb === 'start-system' || verb === 'sideload');
  if (lacking) {
    const name = lacking.verb === 'sideload' ? 'adb:sideload' : 'adb:reboot to system';
    throw unsupported(
      msg('The recipe for {codename} needs {name}, which Slipway has only for other systems.', {
        codename,
        name,
      }),
    );
  }

  const isImage = ({ verb }: Action): boolean => verb === 'system-image';
  const [image, another] = all.filter((action) => action.verb === 'system-image');
  const at = taken.findIndex(({ actions }) => actions.some(isImage));
  const step = taken[at];
  if (!image || !step)
    throw unsupported(
      msg('The recipe for {codename} installs no system image (systemimage:install).', { codename }),
    );
  if (another)
    throw unsupported(msg('The recipe for {codename} installs more than one system image.', { codename }));
  const cut = step.actions.findIndex(isImage);
  const before = stepsOf([...taken.slice(0, at), { ...step, actions: step.actions.slice(0, cut) }]);
  const after = stepsOf([{ ...step, actions: step.actions.slice(cut + 1) }, ...taken.slice(at + 1)]);
  // The usual job ends with this reboot by itself.
  const onlyReboots = actionsOf(after).every((action) => modeAfter(action) === 'recovery');
  return {
    firmware: listFirmware(codename, all, false),
    before,
    after: onlyReboots ? [] : after,
    verifyRecovery: image.verifyRecovery,
  };
}

/** Such a recipe has no system image. What follows its last write starts the system. */
function settleOtherSystem(recipe: Recipe, taken: readonly RecipeStep[], all: readonly Action[]): Steps {
  const { codename, system, userActions } = recipe;
  if (all.some(({ verb }) => verb === 'system-image'))
    throw unsupported(
      msg(
        'The recipe for {codename} needs systemimage:install for {system}, which Slipway has only for {ubuntuTouch}.',
        { codename, system, ubuntuTouch: UBUNTU_TOUCH },
      ),
    );
  if (!all.some((action) => 'file' in action))
    throw unsupported(msg('The recipe for {codename} writes no image of {system}.', { codename, system }));
  const isWork = (action: Action): boolean =>
    action.verb === 'start-system' || (isOnPhone(action) && action.verb !== 'ask');
  const last = taken.flatMap(({ actions }) => actions).findLast(isWork);
  const starts = last?.verb === 'start-system' || (last?.verb === 'reboot' && last.into === undefined);
  if (all.filter(({ verb }) => verb === 'start-system').length > Number(last?.verb === 'start-system'))
    throw unsupported(
      msg('The recipe for {codename} starts {system} before its last step.', { codename, system }),
    );

  const firmware = listFirmware(codename, all, true);
  const at = taken.findLastIndex(({ actions }) => actions.some(isWork));
  const step = taken[at];
  if (!starts || !step) return { firmware, before: stepsOf(taken), after: [], verifyRecovery: false };
  const cut = step.actions.findLastIndex(isWork);
  const closing = [...step.actions.slice(cut + 1), ...taken.slice(at + 1).flatMap(({ actions }) => actions)];
  return {
    firmware,
    before: stepsOf([
      ...taken.slice(0, at),
      { ...step, actions: step.actions.slice(0, cut), fallback: null },
    ]),
    after: [],
    verifyRecovery: false,
    start: {
      notes: closing.flatMap((action) => (action.verb === 'ask' && userActions.get(action.name)) || []),
    },
  };
}

function isOnPhone(action: Action): action is PhoneAction {
  return !['download', 'unpack', 'move', 'start-system', 'system-image', 'unknown'].includes(action.verb);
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
    throw unsupported(
      msg('The recipe for {codename} needs {name}, which Slipway does not have.', {
        codename,
        name: action.name,
      }),
    );
  if (action.verb === 'unlock')
    throw unsupported(
      msg('The recipe for {codename} unlocks the bootloader without being asked to.', { codename }),
    );
  if (action.verb === 'ask' && !modeAfter(action) && !userActions.has(action.name))
    throw unsupported(
      msg('The recipe for {codename} has no words for its user action {name}.', {
        codename,
        name: action.name,
      }),
    );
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
    msg('The recipe for {codename} has no firmware for {channel}, only for {channels}.', {
      codename: recipe.codename,
      channel: String(values.get('channel')),
      channels: list(channels),
    }),
    remedyFor('unsupported-recipe', 'otherChannel'),
  );
}
