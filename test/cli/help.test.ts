import { Command } from 'commander';
import { expect, test } from 'vitest';
import { defineProgram } from '../../cli/program.ts';

/** The help of a command, or of Slipway itself, before and after the first "Advanced" heading. */
function helpOf(name?: string) {
  const program = new Command('slipway');
  defineProgram(program);
  const command = name ? program.commands.find((child) => child.name() === name) : program;
  const [everyday, ...advanced] = command.helpInformation().split(/^Advanced \w+:$/m);
  return { everyday, advanced: advanced.join('') };
}

const entry = (name) => new RegExp(`^  (-\\w, )?${name} `, 'm');

test('--help lists the everyday commands and flags before the advanced ones', () => {
  const { everyday, advanced } = helpOf();
  for (const name of ['--json', '--practice', 'devices', 'update', 'line', 'history', 'settings'])
    expect(everyday).toMatch(entry(name));
  for (const name of ['dbus', '--archive-master', '--adb']) {
    expect(advanced).toMatch(entry(name));
    expect(everyday).not.toMatch(entry(name));
  }
});

test.each(['update', 'plan', 'doctor', 'line', 'fetch'])(
  "%s --help lists the resolver's flags last",
  (name) => {
    const { everyday, advanced } = helpOf(name);
    for (const flag of ['--channel', '--revision', '--json', '--help']) expect(everyday).toMatch(entry(flag));
    for (const flag of [
      '--build',
      '--filter',
      '--maximage',
      '--percentage',
      '--policy',
      '--allow-stale-index',
    ]) {
      expect(advanced).toMatch(entry(flag));
      expect(everyday).not.toMatch(entry(flag));
    }
  },
);
