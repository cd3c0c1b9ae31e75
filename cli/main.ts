import { Command } from 'commander';
import { defineProgram } from './program.ts';
import { run } from './run.ts';

await run(new Command('slipway'), defineProgram);
