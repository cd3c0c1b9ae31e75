import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { askSlipway } from '../support/slipway.ts';

/** Each prints what Tab offers for the line in $LINE, having loaded the file `script`. */
const PRESS_TAB = {
  bash: `source ./script
    compopt() { [[ $* == '-o default' ]] && compgen -f -- "\${COMP_WORDS[-1]}"; }
    read -ra COMP_WORDS <<< "\${LINE//=/ = }"
    [[ $LINE == *' ' ]] && COMP_WORDS+=('')
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    $(complete -p slipway | cut -d' ' -f3)
    printf '%s\\n' "\${COMPREPLY[@]}"`,
  // Only a line editor has zsh's own _describe and _files.
  zsh: `compdef() { completer=$1 }
    _describe() { print -l -- \${(M)\${\${(P)2}%%:*}:#$words[-1]*} }
    _files() { print -l -- $words[-1]* }
    source ./script
    words=("\${(@s: :)LINE}"); CURRENT=$#words
    $completer`,
  fish: 'source ./script; complete -C $LINE | cut -f1',
};

const CASES: [line: string, offered: string[]][] = [
  ['slipway upd', ['update']],
  ['slipway cache ', ['list', 'prune', 'verify']],
  ['slipway cache prune --ke', ['--keep']],
  ['slipway update --all --filter ', ['delta', 'full']],
  ['slipway update -f d', ['delta']],
  ['slipway update --practice-', ['--practice-phones']],
  ['slipway --home cache upd', ['update']],
  ['slipway update -c ', []],
  ['slipway plan --index scr', ['script']],
  ['slipway completion ', ['bash', 'fish', 'zsh']],
];

describe.each(Object.keys(PRESS_TAB))('%s', (shell) => {
  test.skipIf(lacks(shell))('completes commands, flags, choices and files', async () => {
    const folder = scratch();
    const { records } = await askSlipway(['completion', shell], {});
    writeFileSync(join(folder, 'script'), records[0].script);
    const joined: typeof CASES = shell === 'bash' ? [['slipway update --filter=fu', ['full']]] : [];
    for (const [line, offered] of [...CASES, ...joined]) {
      const env = { PATH: process.env.PATH, HOME: folder, LANG: 'C.UTF-8', LINE: line };
      const { stdout, stderr } = spawnSync(shell, ['-c', PRESS_TAB[shell]], {
        cwd: folder,
        env,
        encoding: 'utf8',
      });
      expect([line, stdout.split('\n').filter(Boolean).sort(), stderr]).toEqual([line, offered, '']);
    }
  });
});

test('another shell is a wrong call', async () => {
  expect((await askSlipway(['completion', 'csh'], {})).status).toBe(2);
});
