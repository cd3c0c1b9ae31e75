import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const LONG = 'test/**/*.long.test.ts';

/** A soak is a small file that runs for minutes. By its size it would come last, and run alone. */
class SoaksFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSoak = ({ moduleId }: TestSpecification): number => Number(moduleId.includes('soak'));
    return (await super.sort(files)).sort((a, b) => isSoak(b) - isSoak(a));
  }
}

// `npm run test:long` gives the mode `long`.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'long' ? LONG : 'test/**/*.test.ts'],
    exclude: mode === 'long' ? [] : [LONG],
    sequence: { sequencer: SoaksFirst },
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
