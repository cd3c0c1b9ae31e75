import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { quote } from '../../core/phone/adb/script.ts';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import { LAUNCHER } from '../support/slipway.ts';
import { eventually, hasPhotos, holdPush, stockedBench } from '../support/story.ts';

/** Runs the command in a pseudo-terminal of 80 columns. */
function inTerminal({ env }, words: string[]) {
  const command = `stty cols 80 rows 24; exec ${[process.execPath, LAUNCHER, ...words].map(quote).join(' ')}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], { env: { ...env, TERM: 'xterm' } });
  onTestFinished(() => void child.kill());
  let shown = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (shown += text));
  return {
    type: (keys) => child.stdin.write(keys),
    shows: (pattern) => eventually(() => expect(stripVTControlCharacters(shown)).toMatch(pattern)),
    status: once(child, 'close').then(([status]) => status),
  };
}

describe.skipIf(process.platform !== 'linux' || lacks(...BENCH_PROGRAMS, 'script'))('in a terminal', () => {
  test('a wipe names its phones, and goes ahead only on the word', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    for (const [keys, status, said] of [
      ['yes\n', 1, /You did not confirm/],
      ['\x03', 130, /\nslipway: You did not confirm/],
      ['wipe\n', 0, /Wiped\./],
    ]) {
      expect(hasPhotos(phone)).toBe(true);
      const terminal = inTerminal(bench, ['reset', '--factory', '--all']);
      await terminal.shows(new RegExp(`${phone.serial}, mako, build 1.*not a secure erase.*Type wipe`, 's'));
      terminal.type(keys);
      await terminal.shows(said);
      expect(await terminal.status).toBe(status);
    }
    expect(hasPhotos(phone)).toBe(false);
  });

  test('a wipe shows its steps and who is left out, and is void for a phone that was unplugged', async () => {
    await using bench = await stockedBench();
    const [phone] = await Promise.all([{}, { device: 'flo' }].map(bench.addPhone));
    const terminal = inTerminal(bench, ['reset', '--factory', '--all', '--model', 'mako']);
    await terminal.shows(/1\. Delete the owner's data.*Left out:\s+\S+, flo.*chosen models.*Type wipe/s);
    await phone.setPlugged(false);
    await phone.setPlugged(true);
    terminal.type('wipe\n');
    await terminal.shows(/skipped. It was unplugged/);
    expect([await terminal.status, hasPhotos(phone)]).toEqual([1, true]);
  });

  test('a line names only the phones that it would wipe', async () => {
    await using bench = await stockedBench();
    const [mako] = await Promise.all([{}, { device: 'flo' }].map(bench.addPhone));
    const terminal = inTerminal(bench, ['line', '--factory', '--model', 'mako']);
    await terminal.shows(
      new RegExp(
        `every mako that is or gets plugged in\\s+attached now: ${mako.serial}, mako, build 1\\s+[^a\\s].*Type wipe`,
        's',
      ),
    );
    terminal.type('\n');
    expect(await terminal.status).toBe(1);
  });

  test('a push has a bar, and Ctrl-C says what it is doing', async () => {
    await using bench = await stockedBench();
    holdPush(await bench.addPhone());
    const terminal = inTerminal(bench, ['update', '--all', '-b', '0']);
    await terminal.shows(/copying +[█░]+ \d+% of \d+ KiB/);
    terminal.type('\x03');
    await terminal.shows(/Stopping each job safely.*FAILED \[cancelled\]/s);
    expect(await terminal.status).toBe(130);
  });
});

test.skipIf(lacks(...BENCH_PROGRAMS))('no control character of a phone or a server is printed', async () => {
  await using bench = await stockedBench();
  const odd = 'odd\x1b]0;title\x07\x9b2J\x08\u202e';
  await bench.tree.editChannels((all) => (all[odd] = { ...all.stable, alias: odd }));
  await bench.tree.editIndex(({ images }) => images.forEach((image) => (image.description = odd)));
  const [strange, failing] = [await bench.addPhone(), await bench.addPhone()];
  writeFiles(strange.disk.system, { 'etc/system-image/config.d/90_odd.ini': `[service]\ndevice: ${odd}\n` });
  failing.onUpgrade = () => {
    throw new Error(odd);
  };
  const { job } = (await bench.slipway(['update', '-s', failing.serial])).results[0];
  for (const words of [
    ['update', '--all'],
    ['devices'],
    ['devices', '--json'],
    ['channels'],
    ['plan', '-d', 'mako', '-c', odd],
    ['plan', '-s', strange.serial],
    ['doctor'],
    ['history'],
    ['log', String(job)],
  ]) {
    const { stdout, stderr } = await bench.text(words);
    expect(stdout + stderr, String(words)).toContain('odd');
    expect(stdout + stderr, String(words)).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
  }
});
