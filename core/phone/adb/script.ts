import { randomBytes } from 'node:crypto';
import { SlipwayError } from '../../errors.ts';
import { MessageError } from '../../errors/message-error.ts';
import { msg } from '../../text/message.ts';

/** Old adbd takes 4 KiB a packet, and the adb server dies on a request that is longer. */
const LONGEST_SCRIPT = 4000;
const LONGEST_WORD_LIST = 2500;

export function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Quotes words, in groups that each fit into one script. */
export function quoteInGroups(words: readonly string[]): string[] {
  const groups: string[] = [];
  for (const word of words.map(quote)) {
    const last = groups.at(-1);
    if (last !== undefined && Buffer.byteLength(last + word) < LONGEST_WORD_LIST)
      groups[groups.length - 1] = `${last} ${word}`;
    else groups.push(word);
  }
  return groups;
}

/** What a script printed, by section. */
export class Sections {
  readonly #texts: ReadonlyMap<string, string>;

  constructor(texts: ReadonlyMap<string, string>) {
    this.#texts = texts;
  }

  has(name: string): boolean {
    return this.#texts.has(name);
  }

  text(name: string): string {
    return this.#texts.get(name) ?? '';
  }

  /** The last line, because warnings come before a command's output. */
  value(name: string): string | undefined {
    return this.text(name).split('\n').at(-1)?.trim() || undefined;
  }

  number(name: string): number | undefined {
    const value = this.value(name) ?? '';
    return /^\d{1,15}$/.test(value) ? Number(value) : undefined;
  }

  startingWith(prefix: string): [rest: string, text: string][] {
    return [...this.#texts]
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, text]) => [name.slice(prefix.length), text]);
  }

  toString(): string {
    return [...this.#texts].map(([name, text]) => `[${name}] ${text}`.trim()).join('\n');
  }
}

/**
 * Many questions for a phone's shell in one round trip. `section NAME` starts a section of the output.
 * Old adbd has no exit codes, and any adbd may print warnings first, so only the markers are believed.
 */
export class Script {
  /** The lines that were given, without the markers' set-up. */
  readonly body: string;
  readonly text: string;
  readonly #marker = `@${randomBytes(6).toString('hex')}`;

  constructor(...lines: string[]) {
    const section = `section() { echo; echo "${this.#marker} $1"; }`;
    this.body = lines.join('\n');
    this.text = ['exec 2>/dev/null', section, this.body, 'section end'].join('\n');
    if (Buffer.byteLength(this.text) > LONGEST_SCRIPT) {
      throw new SlipwayError('too-large', msg("A path on the phone is too long for adb's shell."));
    }
  }

  /** The bytes that come just before a section's own. */
  headingOf(section: string): Buffer {
    return Buffer.from(`\n${this.#marker} ${section}\n`);
  }

  parse(output: string): Sections {
    const parts = output.replaceAll('\r', '').split(`\n${this.#marker} `).slice(1);
    const texts = new Map(
      parts.map((part): [string, string] => {
        const [name = '', ...lines] = part.split('\n');
        return [name, lines.join('\n').trim()];
      }),
    );
    if (!texts.has('end')) throw new MessageError(msg('its answer was cut short'));
    return new Sections(texts);
  }
}
