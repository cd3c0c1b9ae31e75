import type { Command } from 'commander';

/** What the bus service and the client both take. */
export interface SystemImageFlags {
  readonly serial?: string;
  readonly config?: string;
  readonly verbose?: number;
}

export function withSystemImageFlags(command: Command): Command {
  return command
    .option('-s, --serial <serial>', 'the phone; default: the only one attached')
    .option('-C, --config <folder>', "a folder of system-image's NN_name.ini files")
    .option('-v, --verbose', 'log to the console; twice for more', (_, count: number = 0) => count + 1);
}
