import { rm } from 'node:fs/promises';
import { build } from 'esbuild';
import { build as buildRenderer } from 'vite';

await rm('dist', { recursive: true, force: true });

// Bundled and split, so that each command loads only the code it runs, from a few files.
await build({
  entryPoints: { slipway: 'cli/main.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node24',
  // Native modules cannot be bundled, and openpgp is LGPL: it stays replaceable.
  external: ['electron', 'lzma-native', 'usb', 'openpgp'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
});

await buildRenderer();
