import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  root: 'renderer',
  plugins: [react()],
  logLevel: 'warn',
  build: {
    outDir: '../dist/renderer',
    emptyOutDir: true,
    target: 'esnext',
    // Colours use light-dark(), which these know.
    cssTarget: ['chrome123', 'firefox128', 'safari18'],
    // The content security policy admits no data: URL.
    assetsInlineLimit: 0,
    // The window shares a few words with the core, and has no use for the schemas beside them.
    rolldownOptions: { treeshake: { manualPureFunctions: ['z'] } },
    // The page is served from the station's own disk, so its size costs little.
    chunkSizeWarningLimit: 2000,
  },
});
