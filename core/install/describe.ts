import { english } from '../text/message.ts';
import { formatBytes } from '../text/units.ts';
import type { PhoneAction } from './actions.ts';
import { baseName } from './paths.ts';
import { MODE_NAMES } from './prompts.ts';
import { modeAfter } from './steps.ts';

/** One action in a few words, for a plan or an error. */
export function describeAction(action: PhoneAction): string {
  switch (action.verb) {
    case 'flash':
      return `write ${baseName(action.file)} to ${action.partition}`;
    case 'format':
    case 'format-in-recovery':
      return `format ${action.partition}`;
    case 'erase':
      return `erase ${action.partition}`;
    case 'delete-logical-partition':
      return `delete the partition ${action.partition}`;
    case 'resize-logical-partition':
      return `resize ${action.partition} to ${formatBytes(action.size)}`;
    case 'wipe-super':
      return `lay out super anew from ${baseName(action.file)}`;
    case 'set-active':
      return `change to slot ${action.slot}`;
    case 'boot':
      return `start ${baseName(action.file)} from memory`;
    case 'reboot':
      return action.into ? `restart in ${english(MODE_NAMES[action.into])}` : 'restart';
    case 'wait':
      return 'wait for the bootloader';
    case 'sideload':
      return `let recovery install ${baseName(action.file)}`;
    case 'assert':
    case 'assert-property':
      return `check that ${action.name} is ${String(action.expected)}`;
    case 'ask': {
      const mode = modeAfter(action);
      return mode
        ? `wait until a person starts the phone in ${english(MODE_NAMES[mode])}`
        : `wait for a person (${action.name})`;
    }
    case 'unlock':
      return 'unlock the bootloader';
    case 'shell':
      return `run ${action.words.join(' ')} in recovery`;
  }
}
