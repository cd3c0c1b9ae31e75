/**
 * The text of the module that programs import. A static import of the library would fail on an older Node
 * before any check could run, with a syntax error. `await import()` would shut out `require('slipway')`.
 */
export function libraryEntry(names: readonly string[]): string {
  return `import { createRequire } from 'node:module';

if (Number.parseInt(process.versions.node) < 24) {
  throw new Error(
    \`The slipway library needs Node 24 or later, and this is Node \${process.versions.node}. \` +
      'Start your program with a newer Node.',
  );
}

export const { ${names.join(', ')} } = createRequire(import.meta.url)('./library.js');
`;
}
