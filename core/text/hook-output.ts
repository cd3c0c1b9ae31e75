const HOOK_FAILURE = /\b(The \w+ hook .*?(?:ended with \w+|took more than \d+ s|could not start))[^]*/;

/** A failed hook is quoted in its error, and may have printed a token. That is for the station's own computer alone. */
function withoutHookOutput(text: string): string {
  return text.replace(HOOK_FAILURE, '$1.');
}

/** For `JSON.stringify`. */
export function hidingHookOutput(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? withoutHookOutput(value) : value;
}
