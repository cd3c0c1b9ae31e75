import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/tree/gpg.ts',
    // A developer's proxy could not reach the tests' servers.
    env: { no_proxy: '127.0.0.1' },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
