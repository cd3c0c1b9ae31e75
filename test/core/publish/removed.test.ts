import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { differenceOf, NoDelta } from '../../../core/publish/difference.ts';
import { lacks } from '../../support/programs.ts';
import { scratch } from '../../support/scratch.ts';

const RECOVERY = 'for phone in *; do (cd $phone; while read file; do rm -Rf $file; done < removed); done';

// Few pieces, so that one name's pattern often meets another name.
const PIECES = [...'aaab  \t\n\r\\*?[]!{},()+@$~#"\'-.é\u00a0\u3041', '[a]', '{a,b}', '[!!-~]', '@(a)'];
const name = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 3 })
  .map((pieces) => pieces.join(''))
  .filter((text) => !/^\.\.?$/.test(text));
const file = fc.record({ folder: fc.option(name, { freq: 2 }), name, stays: fc.boolean() });
const builds = await fc.sample(fc.array(file, { minLength: 8, maxLength: 16 }), { seed: 1404, numRuns: 120 });

const manifestOf = (paths) => [paths.map((path) => ({ path, isFolder: false, digest: '', end: 0 }))];
const withFolders = (paths) => [...new Set(paths.flatMap((path) => [path, dirname(path)]))].sort();

function casesOf(files) {
  const folders = new Set(files.map(({ folder }) => folder));
  const pathsOf = (some) => [
    'system/init',
    ...some
      .filter((one) => one.folder || !folders.has(one.name))
      .map((one) => join('system', one.folder ?? '', one.name)),
  ];
  const [before, after] = [pathsOf(files), pathsOf(files.filter(({ stays }) => stays))];
  try {
    return [{ before, after, removed: differenceOf(manifestOf(before), manifestOf(after)).removed }];
  } catch (error) {
    if (error instanceof NoDelta) return [];
    throw error;
  }
}

test.skipIf(lacks('busybox', 'mksh')).each([
  ['busybox sh', 'C'],
  ['mksh', 'C'],
  ['bash', 'C.UTF-8'],
])('%s deletes exactly what a build dropped, whatever the names', (shell, LC_ALL) => {
  const cases = builds.flatMap(casesOf);
  expect(cases.length).toBeGreaterThan(builds.length / 2);
  expect(cases.length).toBeLessThan(builds.length);
  const cwd = scratch();
  for (const [at, { before, removed }] of cases.entries()) {
    for (const path of before) {
      mkdirSync(dirname(join(cwd, `${at}`, path)), { recursive: true });
      writeFileSync(join(cwd, `${at}`, path), '');
    }
    writeFileSync(join(cwd, `${at}/removed`), removed.map((line) => `${line}\n`).join(''));
  }
  // No word may name anything outside its own phone, before a real `rm` gets it.
  expect(
    cases.flatMap(({ removed }) => removed).filter((line) => !/^system\/[^ \t\n\\{]+$/.test(line)),
  ).toEqual([]);
  const [program, ...words] = shell.split(' ');
  execFileSync(program, [...words, '-c', RECOVERY], { cwd, env: { PATH: process.env.PATH, LC_ALL } });
  for (const [at, { after, removed }] of cases.entries()) {
    const left = readdirSync(join(cwd, `${at}`), { recursive: true }).filter((path) => path !== 'removed');
    expect(left.sort(), removed.join('\n')).toEqual(withFolders(after));
  }
});
