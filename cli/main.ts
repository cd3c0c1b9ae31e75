import { WindowByDefault } from './commands/window.ts';
import { defineProgram } from './program.ts';
import { run } from './run.ts';

await run(new WindowByDefault('slipway'), defineProgram);
