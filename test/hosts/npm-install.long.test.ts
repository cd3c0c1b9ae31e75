// The one test that needs npm's registry, or its cache.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, lstatSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder, remove } from '../support/files.ts';
import { lacks } from '../support/programs.ts';

test.skipIf(process.platform === 'win32' || lacks('git'))(
  'npm install -g GIT_URL gives a command that updates a practice phone',
  { timeout: 400_000 },
  () => {
    using held = new DisposableStack();
    const folder = held.adopt(temporaryFolder('slipway-npm-'), remove);
    const [repository, prefix] = [join(folder, 'repository'), join(folder, 'prefix')];
    // As in a user's shell: the system's Node, and nothing that `npm test` has set.
    const env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV$)/.test(name))),
      PATH: process.env.PATH.split(delimiter)
        .filter((place) => !place.includes('node_modules'))
        .join(delimiter),
      SLIPWAY_HOME: join(folder, 'home'),
    };
    const run = (program, args, cwd = folder) =>
      execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

    const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], '.').split(
      '\0',
    );
    for (const file of files.filter(existsSync)) cpSync(file, join(repository, file));
    run('git', ['init'], repository);
    run('git', ['add', '.'], repository);
    run(
      'git',
      ['-c', 'user.name=Test', '-c', 'user.email=test@localhost', 'commit', '-m', 'All'],
      repository,
    );

    const url = `git+${pathToFileURL(repository)}`;
    run('npm', ['install', '-g', '--prefer-offline', '--prefix', prefix, url]);

    expect(lstatSync(join(prefix, 'lib/node_modules/slipway')).isDirectory()).toBe(true);
    expect(
      run(join(prefix, 'bin/slipway'), ['update', '--all', '--practice-phones', '1', '--json']),
    ).toContain('"outcome":"updated"');
  },
);
