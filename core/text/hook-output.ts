import type { Message } from './message.ts';

const HOOK_FAILURE = /\b(The \w+ hook .*?(?:ended with \w+|took more than \d+ s|could not start))[^]*/;

/** A failed hook is quoted in its error, and may have printed a token. That is for the station's own computer alone. */
function withoutHookOutput(text: string): string {
  return text.replace(HOOK_FAILURE, '$1.');
}

/** What a hook printed, as a part of a message that `hidingHookOutput` finds. */
export function hookOutput(text: string): Message {
  return { key: '{hookOutput}', values: { hookOutput: text } };
}

/** For `JSON.stringify`. */
export function hidingHookOutput(key: string, value: unknown): unknown {
  if (key === 'hookOutput') return '';
  return typeof value === 'string' ? withoutHookOutput(value) : value;
}
