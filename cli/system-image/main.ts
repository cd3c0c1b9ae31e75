import { Command } from 'commander';
import { run } from '../run.ts';
import { defineClient } from './program.ts';

await run(new Command('slipway-system-image'), defineClient);
