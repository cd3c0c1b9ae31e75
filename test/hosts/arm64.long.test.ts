import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.ts';
import { startSlipway } from '../support/slipway.ts';

/** Loading lzma-native ends the process, so that no use of it goes unseen. */
const AS_ARM64 = `
  import { registerHooks } from 'node:module';
  Object.defineProperty(process, 'arch', { value: 'arm64' });
  registerHooks({ resolve: (name, about, next) => (name === 'lzma-native' ? process.exit(9) : next(name, about)) });`;

test(
  'on arm64, the practice bench publishes its channel and updates its phones with no lzma-native',
  { timeout: 120_000 },
  async () => {
    const NODE_OPTIONS = `--import="data:text/javascript,${encodeURIComponent(AS_ARM64)}"`;
    const args = ['update', '--all', '--practice-phones', '2', '-c', 'stable'];
    expect(await startSlipway(args, { NODE_OPTIONS, SLIPWAY_HOME: scratch() }).done).toMatchObject({
      status: 0,
      results: [{ outcome: 'updated' }, { outcome: 'updated' }],
    });
  },
);
