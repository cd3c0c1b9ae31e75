import { type Message, msg, size } from '../text/message.ts';
import type { PhoneAction } from './actions.ts';
import { baseName } from './paths.ts';
import { MODE_NAMES } from './prompts.ts';
import { modeAfter } from './steps.ts';

/** One action in a few words, for a plan or an error. */
export function describeAction(action: PhoneAction): Message {
  switch (action.verb) {
    case 'flash':
      return msg('write {file} to {partition}', { file: baseName(action.file), partition: action.partition });
    case 'format':
    case 'format-in-recovery':
      return msg('format {partition}', { partition: action.partition });
    case 'erase':
      return msg('erase {partition}', { partition: action.partition });
    case 'delete-logical-partition':
      return msg('delete the partition {partition}', { partition: action.partition });
    case 'resize-logical-partition':
      return msg('resize {partition} to {size}', { partition: action.partition, size: size(action.size) });
    case 'wipe-super':
      return msg('lay out super anew from {file}', { file: baseName(action.file) });
    case 'set-active':
      return msg('change to slot {slot}', { slot: action.slot });
    case 'boot':
      return msg('start {file} from memory', { file: baseName(action.file) });
    case 'reboot':
      return action.into ? msg('restart in {mode}', { mode: MODE_NAMES[action.into] }) : msg('restart');
    case 'wait':
      return msg('wait for the bootloader');
    case 'sideload':
      return msg('let recovery install {file}', { file: baseName(action.file) });
    case 'assert':
    case 'assert-property':
      return msg('check that {name} is {expected}', { name: action.name, expected: String(action.expected) });
    case 'ask': {
      const mode = modeAfter(action);
      return mode
        ? msg('wait until a person starts the phone in {mode}', { mode: MODE_NAMES[mode] })
        : msg('wait for a person ({name})', { name: action.name });
    }
    case 'unlock':
      return msg('unlock the bootloader');
    case 'shell':
      return msg('run {words} in recovery', { words: action.words.join(' ') });
  }
}
