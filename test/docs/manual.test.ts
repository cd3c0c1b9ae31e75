import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { outline } from '../../cli/completion/outline.ts';
import { defineProgram } from '../../cli/program.ts';
import { SETTINGS } from '../../core/config/settings.ts';

const ROOT = join(import.meta.dirname, '../..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));

test('the reference names every command, flag and setting', () => {
  const program = new Command('slipway');
  defineProgram(program);
  const { commands, flags } = outline(program);
  const names = [
    ...[...commands.keys()].map((key) => key.split(' ').at(-1)),
    ...[...flags.values()].flatMap(({ words }) => words.map(({ word }) => word)),
    ...Object.keys(SETTINGS),
  ];
  const code = read('docs/commands.md').match(/`[^`\n]+`/g);
  const named = new Set(code.flatMap((span) => span.slice(1, -1).split(' ')));
  expect([...new Set(names)].filter((name) => !named.has(name))).toEqual([]);
});

test('the README lists every page', () => {
  expect(pages.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

test.each(['README.md', 'CONTRIBUTING.md', ...pages])('every link in %s leads somewhere', (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
