import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const LONG = 'test/**/*.long.test.ts';

// `npm run test:long` gives the mode `long`.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'long' ? LONG : 'test/**/*.test.ts'],
    exclude: mode === 'long' ? [] : [LONG],
    globalSetup: 'test/support/fixtures.ts',
    setupFiles: 'test/support/setup.ts',
    // More workers than cores, since a test spends much of its time waiting for other processes.
    maxWorkers: availableParallelism() + 2,
    env: {
      // A developer's proxy could not reach the tests' servers.
      no_proxy: '127.0.0.1',
      // Whether this computer's connection is metered must not decide a test.
      DBUS_SYSTEM_BUS_ADDRESS: 'unix:path=/nonexistent',
    },
    // A browser or Wine may miss its deadline on a shared machine. The report still names a test that needed this.
    retry: mode === 'long' && process.env.CI ? 1 : 0,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
