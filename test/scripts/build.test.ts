import { spawnSync } from 'node:child_process';
import { globSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { UNBUNDLED } from '../../scripts/packages.ts';

test("the library's declarations stand alone, and fit its example", () => {
  const files = ['examples/update-all.js', ...globSync('dist/types/**/*.d.ts')];
  const program = ts.createProgram(files, {
    allowJs: true,
    checkJs: true,
    strict: true,
    noEmit: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ESNext,
    types: ['node'],
  });
  const problems = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});

test('npm installs what is not bundled', () => {
  const installed = Object.keys(manifest.dependencies);
  expect(installed).toEqual(expect.arrayContaining(UNBUNDLED));
});

test('the library loads by import and by require, and tells an older Node what it needs', () => {
  const node = (script) => spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' });
  const names = 'SlipwayError,openSlipway\n';
  expect(node("import('slipway').then((all) => console.log(String(Object.keys(all))))").stdout).toBe(names);
  expect(node("console.log(String(Object.keys(require('slipway'))))").stdout).toBe(names);
  expect(
    node("Object.defineProperty(process.versions, 'node', { value: '20.1.0' }); import('slipway')").stderr,
  ).toContain('needs Node 24 or later, and this is Node 20.1.0');
});

test('the notices give a licence text for each package', () => {
  const [, ...sections] = readFileSync('dist/NOTICES.txt', 'utf8').split(/^-{80}\n\n/m);
  const bare = sections.filter((section) => !section.trim().includes('\n'));
  // Those are the binaries of usb and of the xz library, whose texts are there.
  expect(bare.filter((section) => !/^(@node-usb\/|@napi-rs\/lzma-)/.test(section))).toEqual([]);
  expect(sections.find((section) => section.startsWith('openpgp '))).toMatch(
    /GNU LESSER GENERAL PUBLIC LICENSE[^]*GNU GENERAL PUBLIC LICENSE/,
  );
});

test('the lockfile works with any registry', () => {
  expect(readFileSync('package-lock.json', 'utf8')).not.toContain('"resolved"');
});
