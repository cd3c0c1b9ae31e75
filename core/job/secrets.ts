import { HIDDEN } from '../order/order.ts';

const HOOK_FAILURE = /\b(The \w+ hook .*?(?:ended with \w+|took more than \d+ s|could not start))[^]*/;

/** A failed hook is quoted in its error, and may have printed a token. That is for the station's own computer alone. */
export function withoutHookOutput(text: string): string {
  return text.replace(HOOK_FAILURE, '$1.');
}

/** For `JSON.stringify`. */
export function hidingHookOutput(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? withoutHookOutput(value) : value;
}

/** A phone's words without the names of its owner's files, its machine id, or a password in an address. */
export function withoutOwnersData(text: string): string {
  return text
    .replace(
      /(\/(?:user-data|android-data|system-data|home|media|sdcard)|\/data\/(?:data|user))\/.*?(?=: |$)/gm,
      `$1/${HIDDEN}`,
    )
    .replace(/^\[machine\] .+/gm, `[machine] ${HIDDEN}`)
    .replace(
      /^(\[ini .*?\]) ([^[]*)/gm,
      (_, name: string, base64: string) => `${name} ${Buffer.from(base64, 'base64').toString()}\n`,
    )
    .replace(/[^\s/:]+:[^\s/@]+@/g, `${HIDDEN}@`);
}
