import { cp, rm, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';
import { build as buildRenderer } from 'vite';
import { writeDeclarations } from './declarations.ts';
import { libraryEntry } from './library-entry.ts';
import { notices } from './notices.ts';
import { UNBUNDLED } from './packages.ts';
import { withoutUnusedCode } from './unused-code.ts';

await rm('dist', { recursive: true, force: true });

// Bundled and split, so that each command loads only the code it runs, from a few files.
const { metafile } = await build({
  entryPoints: {
    library: 'core/index.ts',
    electron: 'electron/main.ts',
    slipway: 'cli/main.ts',
    'file-worker': 'cli/file-worker.ts',
    'slipway-system-image': 'cli/system-image/main.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node24',
  external: ['electron', ...UNBUNDLED],
  plugins: [withoutUnusedCode],
  // Node keeps each module's text in memory, comments and all.
  minifyWhitespace: true,
  lineLimit: 120,
  metafile: true,
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
});

// A sandboxed preload cannot be an ES module.
await build({
  entryPoints: ['electron/preload.ts'],
  outfile: 'dist/preload.cjs',
  bundle: true,
  format: 'cjs',
  external: ['electron'],
});

const rendererFiles = [await buildRenderer()]
  .flat()
  .flatMap((built) => ('output' in built ? built.output : []))
  .flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []));

await writeFile('dist/index.js', libraryEntry(metafile.outputs['dist/library.js']?.exports ?? []));
await cp('core/text/locales', 'dist/locales', { recursive: true });
writeDeclarations();
await writeFile('dist/NOTICES.txt', notices([...Object.keys(metafile.inputs), ...rendererFiles]));
