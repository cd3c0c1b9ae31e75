import { PassThrough } from 'node:stream';
import type { Link } from './link.ts';
import { quote, Script } from './script.ts';

/** The phone starts a program for each read, so a long push asks seldom. */
const READ_EVERY_MS = { first: 50, most: 1000 };

export type DigestAlgorithm = 'md5' | 'sha256';

interface Pushed {
  readonly path: string;
  readonly algorithm: DigestAlgorithm;
  /** How long the phone may go on hashing after the push. */
  readonly timeoutMs: number;
}

/**
 * Runs `push` while the phone reads the growing file back from its storage and hashes it, so that little is left
 * to hash at the end. Gives undefined where the phone gave no digest. Only a failure of the push is thrown.
 */
export async function digestDuringPush(
  link: Link,
  { path, algorithm, timeoutMs }: Pushed,
  push: () => Promise<void>,
  signal: AbortSignal,
): Promise<string | undefined> {
  // Each line of input lets it read on, and one with a word in it is the last. So the phone needs no
  // `tail -f` and no short `sleep`, and the script ends by itself when the link does.
  const script = new Script(
    `file=${quote(path)}; section sum`,
    '{ while read -r last && [ -z "$last" ] && [ ! -e "$file" ]; do :; done',
    `while cat <&3 && [ -z "$last" ] && read -r last; do :; done 3<"$file"; } | ${algorithm}sum`,
  );
  const [input, ended] = [new PassThrough(), new AbortController()];
  const answer = link.run(script, AbortSignal.any([signal, ended.signal]), Infinity, input).then(
    (sections) => /^[0-9a-f]{32,64}\b/m.exec(sections.text('sum'))?.[0],
    () => undefined,
  );
  let timer: NodeJS.Timeout | undefined;
  const readOn = (waitMs: number): void => {
    input.write('\n');
    timer = setTimeout(readOn, waitMs, Math.min(2 * waitMs, READ_EVERY_MS.most));
  };
  try {
    readOn(READ_EVERY_MS.first);
    await push();
    clearTimeout(timer);
    input.write('last\n');
    timer = setTimeout(() => ended.abort(), timeoutMs);
    return await answer;
  } finally {
    clearTimeout(timer);
    ended.abort();
  }
}
