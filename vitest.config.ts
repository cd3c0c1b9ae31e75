import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/tree/gpg.ts',
    env: {
      // A developer's proxy could not reach the tests' servers.
      no_proxy: '127.0.0.1',
      // Whether this computer's connection is metered must not decide a test.
      DBUS_SYSTEM_BUS_ADDRESS: 'unix:path=/nonexistent',
    },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
