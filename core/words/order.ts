import type { Stage } from '../ledger/record.ts';
import type { Flag } from '../order/flags.ts';
import { otherSystemOf } from '../order/kinds.ts';
import type { Order } from '../order/order.ts';
import { english, type Message, msg, verbatim, withTerminalText } from '../text/message.ts';
import { describeChannel } from './version.ts';

const TASKS: Record<Order['kind'], Message> = {
  update: msg('Update'),
  provision: msg('Set up for remote use'),
  install: msg('Install Ubuntu Touch'),
  flash: msg('Write images'),
  backup: msg('Back up'),
  restore: msg('Restore a backup'),
  'factory-reset': msg('Wipe (factory reset)'),
  'production-reset': msg('Wipe (production reset)'),
};

/** "Update · 20.04 stable". The terminal has the channel's whole name, since flags take it. */
export function taskOf(order: Order): Message {
  // A later release may have put a job of another kind into a shared ledger.
  if (!Object.hasOwn(TASKS, order.kind)) return verbatim(order.kind);
  const system = otherSystemOf(order);
  if (system) return msg('Install {system}', { system });
  const task = order.kind === 'update' && order.wipe ? msg('Wipe and update') : TASKS[order.kind];
  const channel = 'channel' in order && order.channel;
  if (!channel) return task;
  const short = msg('{task} · {channel}', { task, channel: describeChannel(channel) });
  return withTerminalText(short, `${english(task)}, channel ${channel}`);
}

/** JSON records keep the stages' own names. */
const STAGES: Record<Stage, Message> = {
  checking: msg('Checking'),
  downloading: msg('Downloading'),
  flashing: withTerminalText(msg('Writing firmware'), 'Flashing'),
  pushing: msg('Copying'),
  verifying: msg('Verifying'),
  'backing-up': msg('Backing up'),
  restoring: msg('Restoring'),
  wiping: msg('Wiping'),
  rebooting: msg('Restarting'),
  applying: msg('Installing'),
  confirming: msg('Starting'),
};

/** For a reset, recovery installs nothing. */
export function stageName(stage: Stage, order?: Order): Message {
  if (stage === 'wiping' && order?.erase) return msg('Erasing');
  return stage === 'applying' && order?.kind.endsWith('-reset') ? msg('Wiping') : STAGES[stage];
}

export const FLAG_NAMES: Record<Flag, Message> = {
  factory_wipe: msg('Factory mark'),
  developer_mode: msg('Developer mode'),
  mtp: msg('File transfer'),
  adb_onlock: msg('adb while locked'),
  ssh_key: msg('SSH keys'),
  wifi: msg('Wi-Fi'),
  skip_wizard: msg('Wizard skipped'),
  default_password: msg('Password'),
};
