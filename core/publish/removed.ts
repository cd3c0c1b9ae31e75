import { posix } from 'node:path';

/**
 * Recovery runs `while read file; do rm -Rf $file; done`, so its shell drops backslashes, splits at blanks, and
 * expands patterns and (in mksh) braces. Nothing quotes against that, so such a name is written as a pattern.
 */
const SPECIAL = /[^!-~\x80-\u{10ffff}]|[\\{*?[]/gu;
const NOT_PRINTABLE = '[!!-~]';

export function patternFor(path: string): string {
  return path.replace(SPECIAL, (char) =>
    '*?['.includes(char) ? `[${char}]` : '\\{'.includes(char) ? '?' : NOT_PRINTABLE,
  );
}

/** A path that must stay, but that the pattern for a removed path could match. `all` is the old system. */
export function findClash(
  removed: readonly string[],
  all: Iterable<string>,
): [goes: string, stays: string] | undefined {
  const unsafe = removed.filter((path) => patternFor(path) !== path);
  if (unsafe.length === 0) return undefined;
  const going = new Set(removed);
  const folders = Map.groupBy(all, (path) => posix.dirname(path));
  for (const path of unsafe) {
    for (let step = path; step !== '.'; step = posix.dirname(step)) {
      const name = posix.basename(step);
      if (patternFor(name) === name) continue;
      const matches = matcherFor(name);
      // On the way to the path any second match is one too many, since it may be a link to anywhere.
      const rival = folders
        .get(posix.dirname(step))
        ?.find(
          (other) => other !== step && !(step === path && going.has(other)) && matches(posix.basename(other)),
        );
      if (rival) return [path, rival];
    }
  }
  return undefined;
}

/** A wildcard takes one byte or one character, as the shell's locale has it. One that finds nothing stands for itself. */
function matcherFor(name: string): (other: string) => boolean {
  const pattern = patternFor(name);
  const fits = (own: readonly string[], other: readonly string[]): boolean =>
    own.length === other.length &&
    own.every((char, at) => {
      const wildcard = patternFor(char);
      return wildcard === NOT_PRINTABLE
        ? !/[!-~]/.test(other[at] ?? '')
        : wildcard === '?' || char === other[at];
    });
  const bytesOf = (text: string): string[] => Array.from(Buffer.from(text).toString('latin1'));
  const [chars, bytes] = [Array.from(name), bytesOf(name)];
  return (other) => other === pattern || fits(chars, Array.from(other)) || fits(bytes, bytesOf(other));
}
