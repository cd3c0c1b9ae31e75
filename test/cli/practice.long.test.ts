import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/scratch.ts';
import { LAUNCHER } from '../support/slipway.ts';

function slipway(...words: string[]) {
  const env = { ...process.env, SLIPWAY_HOME: scratch() };
  return spawnSync(process.execPath, [LAUNCHER, ...words], { env, encoding: 'utf8' });
}

describe('what the help promises', () => {
  test('update --all --practice needs no channel, also for the phone in recovery', () => {
    const { status, stdout } = slipway('update', '--all', '--practice-phones', '3');
    expect(stdout).toContain('PRACTICE-03: Updated. The phone runs OTA-12 (build 3).');
    expect(status).toBe(0);
  });

  test('history --practice has jobs to show, and says where they come from', () => {
    const { stdout, stderr } = slipway('history', '--practice-phones', '2');
    expect(stdout).toMatch(/PRACTICE-02.*OTA-11 > OTA-12 +updated\n.*PRACTICE-01.*updated\n$/);
    expect(stderr).toContain('as an example');
  });

  test('line --help says that -c and --yes are needed, as they are', () => {
    const help = slipway('line', '--help').stdout.replace(/\s+/g, ' ');
    expect(help).toMatch(/--channel <name> [^-]*needed unless[^]*--yes [^-]*also one that does not wipe/);
    expect(slipway('line', '--yes', '--practice').stderr).toContain('Give -c CHANNEL');
    expect(slipway('line', '-c', 'stable', '--practice').stderr).toContain('Add --yes');
  });
});
