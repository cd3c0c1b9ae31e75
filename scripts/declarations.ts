import { globSync } from 'node:fs';
import ts from 'typescript';

/** The library's surface names no type from the rest of the core. */
const FILES = [
  'core/index.ts',
  'core/errors.ts',
  ...globSync('core/errors/*.ts'),
  'core/library/open.ts',
  ...globSync('core/library/*types.ts'),
  'core/text/message.ts',
  'core/text/worded.ts',
];

export function writeDeclarations(): void {
  const program = ts.createProgram(FILES, {
    declaration: true,
    emitDeclarationOnly: true,
    noCheck: true,
    types: [],
    noResolve: true,
    strict: true,
    target: ts.ScriptTarget.ESNext,
    rootDir: 'core',
    outDir: 'dist/types',
  });
  if (program.emit().emitSkipped) throw new Error('The declarations could not be written.');
}
