import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { SlipwayError } from '../../core/errors.ts';
import { KiB } from '../../core/limits.ts';
import { readGivenFile } from '../../core/store/given-file.ts';
import { decodeText } from '../../core/text/decode.ts';
import type { BackupFlags } from '../flags.ts';

export async function passphraseOf({ encrypt, passphraseFile }: BackupFlags): Promise<string | undefined> {
  if (passphraseFile !== undefined) return readPassphrase(passphraseFile);
  return encrypt ? askNewPassphrase() : undefined;
}

/** The first line, as gpg reads such a file. */
async function readPassphrase(file: string): Promise<string> {
  const [line = ''] = decodeText(await readGivenFile(file, 4 * KiB)).split(/\r?\n/);
  if (line !== '') return line;
  throw new SlipwayError('usage', `The first line of ${file} is empty.`, {
    remedy: 'Write the passphrase on its first line.',
  });
}

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** It is typed twice, since nobody can open a backup whose passphrase was mistyped. */
async function askNewPassphrase(): Promise<string> {
  if (!canAsk()) {
    throw new SlipwayError('usage', 'There is no terminal to ask for the passphrase in.', {
      remedy: 'Give it with --passphrase-file.',
    });
  }
  const [first, second] = await askUnseen('Passphrase for the backup: ', 'Type it again: ');
  if (first && first === second) return first;
  throw new SlipwayError(
    'usage',
    first ? 'The two passphrases are not the same.' : 'The passphrase is empty.',
    {
      remedy: 'Run the command again.',
    },
  );
}

export async function askUnseen(...prompts: string[]): Promise<string[]> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  // As a terminal, so that nothing is echoed. Ctrl-C and Ctrl-D then close it.
  using terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const answers: string[] = [];
  for (const prompt of prompts) {
    process.stderr.write(prompt);
    const line = await lines.next();
    process.stderr.write('\n');
    if (line.done) throw new SlipwayError('cancelled', 'No passphrase was typed. Nothing was changed.');
    answers.push(line.value);
  }
  return answers;
}
