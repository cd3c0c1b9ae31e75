import { HIDDEN } from '../order/order.ts';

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
