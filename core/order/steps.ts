import { list, type Message, msg } from '../text/message.ts';
import { kindOf, otherSystemOf } from './kinds.ts';
import { type InstallOrder, isForProduction, type Order, type UpdateOrder, wipes } from './order.ts';

/** A step that an order does not have is given as false. */
type Steps = readonly (Message | false | undefined)[];

const BACK_UP = msg("Copy the owner's data to this computer, and check the copy.");
const RESTART = msg('Restart the phone with the system that it has.');
const SWITCH_OFF = msg('Switch the phone off.');

/** Each kind's steps, in the order in which its job does them. */
const STEPS: { readonly [K in Order['kind']]: (order: Order & { kind: K }) => Steps } = {
  update: (order) => [
    download(order),
    ...dataSteps(order),
    order.noApply
      ? msg('Copy the update to the phone. It is installed the next time recovery starts.')
      : msg('Install the system, and restart the phone.'),
    ...stepsAfterStart(order),
  ],
  install: installSteps,
  flash: ({ images }) => [
    msg('Check the images in {paths}.', { paths: list(images, 'and') }),
    msg('Restart the phone in its bootloader, and write each image to its partition.'),
    msg('Start the phone, and read its version if it has adb.'),
  ],
  'factory-reset': resetSteps,
  'production-reset': resetSteps,
  backup: ({ homeOnly }) =>
    homeOnly
      ? [msg('Copy the home folder from the started phone to this computer, and check the copy.')]
      : [
          msg('Restart the phone in recovery mode.'),
          BACK_UP,
          msg('Start the phone again, if it was started before.'),
        ],
  provision: (order) => [msg('Restart the phone in recovery mode.'), ...setupSteps(order), RESTART],
  restore: () => [
    msg('Check the whole backup, and that the phone has room for it.'),
    msg("Replace the owner's data with the data of the backup."),
    msg('Read every file back, and restart the phone.'),
  ],
};

/** What an order does to a phone, for people to read as a numbered list. */
export function stepsOf(order: Order): Message[] {
  const ofKind = STEPS[order.kind] as (order: Order) => Steps;
  return [order.backup && BACK_UP, ...ofKind(order)].flatMap((step) => step || []);
}

/** What a person is told last, before they type the word for consent. */
export function consentWarningOf(order: Order): Message {
  if (order.erase) return msg("This overwrites the owner's files, apps and settings. It cannot be undone.");
  return (
    (!wipes(order) && kindOf(order).destroys) ||
    msg("This deletes the owner's files, apps and settings. It cannot be undone. It is not a secure erase.")
  );
}

function installSteps(order: InstallOrder): Steps {
  const unlock = order.unlock && msg('Unlock the bootloader, if it is locked.');
  const system = otherSystemOf(order);
  if (system) {
    return [
      msg('Download and check {system}.', { system }),
      unlock,
      msg("Replace the phone's system with {system}.", { system }),
      wipes(order) &&
        msg("Delete the owner's data as the recipe says. Slipway cannot check this on the phone."),
    ];
  }
  return [
    download(order),
    unlock,
    msg('Write the firmware for the model.'),
    ...dataSteps(order),
    msg("Replace the phone's system with Ubuntu Touch, and restart the phone."),
    ...stepsAfterStart(order),
  ];
}

function resetSteps(order: Order): Steps {
  if (order.bootTest) return [wipeStep(order), RESTART, ...stepsAfterStart(order)];
  return [wipeStep(order), ...setupSteps(order), order.powerOff ? SWITCH_OFF : RESTART];
}

/** What the options do to the data before the system is installed. */
function dataSteps(order: Order): Steps {
  return [wipes(order) && wipeStep(order), ...(startsBetweenWipes(order) ? [] : setupSteps(order))];
}

function setupSteps(order: Order): Steps {
  return [
    order.developerMode && msg('Turn on developer mode. adb then stays on, whatever Settings says.'),
    'removeForcedAdb' in order &&
      order.removeForcedAdb &&
      msg('Turn off forced adb, and remove the key of this computer.'),
    Boolean(order.sshKeys?.length) && msg('Add the SSH keys.'),
    Boolean(order.wifi?.length) && msg('Add the Wi-Fi networks.'),
    order.skipWizard && msg('Turn off the setup wizard.'),
    order.mtp && msg('Turn on file transfer.'),
    order.adbOnlock && msg('Allow adb while the screen is locked.'),
    order.password !== undefined && msg("Set the phone's password."),
    isForProduction(order) && msg('Mark the phone as new from the factory.'),
  ];
}

function wipeStep(order: Order): Message {
  if (order.erase)
    return msg('Overwrite the whole data partition, and read it back. This can take many minutes.');
  return 'noApply' in order && order.noApply
    ? msg("Set a wipe that deletes the owner's data the next time recovery starts. Slipway cannot check it.")
    : msg("Delete the owner's data, and check that it is gone.");
}

/** Recovery starts a new system by itself, so the phone can be switched off only after that start. */
function startsBetweenWipes({ bootTest, powerOff }: Order): boolean {
  return Boolean(bootTest || powerOff);
}

function stepsAfterStart(order: Order): Steps {
  if (!startsBetweenWipes(order)) return [];
  return [
    order.bootTest && msg('Read the version from the started phone, and run the check, if one is set.'),
    msg('Wipe the phone again after its first start.'),
    ...setupSteps(order),
    order.powerOff && SWITCH_OFF,
  ];
}

function download(order: UpdateOrder | InstallOrder): Message {
  const { channel } = order;
  const build = 'revision' in order ? order.revision : undefined;
  const source = channel ?? defaultSource(order);
  if ('previous' in order && order.previous)
    return msg('Download and check the version that the phone had before its last update.');
  if (build === -1)
    return msg('Download and check the version before the newest, from {source}.', { source });
  if (build !== undefined)
    return msg('Download and check build {build} from {source}.', { build: String(build), source });
  return 'upgrade' in order && order.upgrade
    ? msg('Download and check the next release after {source}.', { source })
    : msg('Download and check the newest version from {source}.', { source });
}

function defaultSource({ kind }: Order): Message {
  return kind === 'install' ? msg('the newest stable release') : msg("the phone's own channel");
}
