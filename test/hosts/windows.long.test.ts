import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { runInstallerStep } from '../../electron/squirrel.ts';
import { addOwnFiles } from '../../scripts/desktop/contents.ts';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { writeFiles } from '../support/files.ts';
import { porter, snapshot } from '../support/porter.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { eventually, expectRefused, expectUpdated, stockedBench } from '../support/story.ts';
import { onWindows, startWine } from './wine.ts';

const cannotRun = process.platform !== 'linux' || process.arch !== 'x64';

describe.skipIf(cannotRun || lacks('wine', ...BENCH_PROGRAMS))('under Wine', { timeout: 120_000 }, () => {
  let wine;
  beforeAll(async () => void (wine = await startWine()), 240_000);
  afterAll(() => wine?.close());

  /** The bench's own folder has a space and an accent too. */
  function commandOn({ env, folder }) {
    const own = {
      ANDROID_ADB_SERVER_PORT: env.ANDROID_ADB_SERVER_PORT,
      SLIPWAY_SERVER: env.SLIPWAY_SERVER,
      SLIPWAY_ARCHIVE_MASTER: onWindows(env.SLIPWAY_ARCHIVE_MASTER),
      NODE_EXTRA_CA_CERTS: onWindows(env.NODE_EXTRA_CA_CERTS),
      SLIPWAY_HOME: onWindows(join(folder, 'Zoë Müller', 'données')),
    };
    return (...args) => wine.slipway(args, own);
  }

  test('update --all updates each phone, from a home with spaces and accents', async () => {
    await using bench = await stockedBench();
    const slipway = commandOn(bench);
    const phones = await Promise.all([{ build: 1 }, { build: 2 }].map(bench.addPhone));
    const run = await slipway('update', '--all');
    expect(run).toMatchObject({ status: 0, stderr: '' });
    for (const phone of phones) expectUpdated(run, phone, bench);
    expect((await slipway('history')).records).toMatchObject([
      { outcome: 'updated' },
      { outcome: 'updated' },
    ]);
    expect(readdirSync(join(bench.folder, 'Zoë Müller/données'))).toContain('cache');
  });

  test('a .cmd hook gets the record and its words, and its status counts', async () => {
    await using bench = await stockedBench();
    const slipway = commandOn(bench);
    const phone = await bench.addPhone();
    writeFiles(bench.folder, {
      'check order.cmd': `@"${onWindows(wine.node)}" "%~dp0note.cjs" %*\r\n@exit /b 3\r\n`,
      'note.cjs': `const fs = require('fs');
        fs.writeFileSync(__dirname + '/seen', JSON.stringify([process.argv.slice(2), JSON.parse(fs.readFileSync(0))]));`,
    });
    const words = ['two words', 'a&b'];
    await slipway('hook', 'set', 'before', '--', onWindows(join(bench.folder, 'check order.cmd')), ...words);
    expectRefused(await slipway('update', '--all'), phone, 'hook-failed', 'ended with 3');
    expect(JSON.parse(readFileSync(join(bench.folder, 'seen'), 'utf8'))).toMatchObject([
      words,
      { event: 'before', serial: phone.serial },
    ]);
  });

  describe('publish, while a reader has a file open', () => {
    /** A tree with one build. `hold` gives the words of a program that keeps a file open until `release`. */
    async function heldTree(hold: (script: string, file: string) => string[]) {
      const shop = porter();
      await shop.publish();
      writeFiles(shop.folder, {
        'hold.cjs': `const fs = require('fs');
          if (process.argv[2]) fs.openSync(process.argv[2]);
          fs.writeFileSync(__dirname + '/held', '');
          setInterval(() => fs.existsSync(__dirname + '/held') || process.exit(), 20);`,
      });
      const signature = shop.file('stable/mako/index.json.asc');
      const reader = wine.start(hold(onWindows(join(shop.folder, 'hold.cjs')), onWindows(signature)));
      await eventually(() => expect(existsSync(join(shop.folder, 'held'))).toBe(true));
      const release = () => (rmSync(join(shop.folder, 'held'), { force: true }), reader.done);
      onTestFinished(async () => void (await release()));

      const tarball = onWindows(await shop.tarball({ 'system/new': 'new' }));
      const publish = () =>
        wine.slipway(['publish', onWindows(shop.tree.folder), '-c', 'stable', '-d', 'mako', tarball], {
          SLIPWAY_HOME: onWindows(shop.home.data),
        });
      return { ...shop, publish, release };
    }

    test('goes through where the reader lets it be moved, as a web server does', async () => {
      const { publish, images } = await heldTree((script, file) => [wine.node, script, file]);
      expect(await publish()).toMatchObject({ status: 0, records: [{ type: 'published', build: 2 }] });
      expect(await images()).toEqual(['full 1', 'full 2', 'delta 1>2']);
    });

    test('changes nothing where the reader does not, and works once it has gone', async () => {
      const { publish, release, images, tree } = await heldTree((script, file) => [
        ...['cmd', '/c', 'call', onWindows(wine.node), script],
        ...['<', file],
      ]);
      const before = snapshot(tree.folder);
      expect(await publish()).toMatchObject({
        status: 1,
        records: [{ code: 'busy', message: expect.stringContaining('index.json.asc') }],
      });
      expect(snapshot(tree.folder)).toEqual(before);
      await release();
      expect((await publish()).status).toBe(0);
      expect(await images()).toContain('full 2');
    });
  });

  test('the command that the installer puts on the PATH starts the app as Node', async () => {
    const local = scratch();
    const app = join(local, 'SlipwayApp/app-1.0.0');
    writeFiles(app, {
      LICENSE: '',
      'LICENSES.chromium.html': '',
      'resources/app.asar/bin/slipway.js': `const { argv, env } = process;
        console.log(JSON.stringify([env.ELECTRON_RUN_AS_NODE, ...argv.slice(2)])); process.exitCode = 2;`,
    });
    copyFileSync(wine.node, join(app, 'Slipway.exe'));
    await addOwnFiles(app, 'win32');
    runInstallerStep(['Slipway.exe', '--squirrel-install'], join(app, 'Slipway.exe'));

    const onPath = join(local, 'Microsoft/WindowsApps');
    const { status, stdout } = await wine.start(['cmd', '/c', 'slipway', 'plan', 'two words'], {}, onPath)
      .done;
    expect([status, stdout.trim()]).toEqual([2, '["1","plan","two words"]']);
  });
});
