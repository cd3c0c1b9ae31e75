import type { Command } from 'commander';
import type * as Actions from '../actions/backups.ts';
import { examples } from '../flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/backups.ts');

export function defineBackups(program: Command): void {
  program.commandsGroup('Backups:');
  const backups = program
    .command('backups')
    .description('list and delete the backups on this computer')
    .addHelpText('after', examples('slipway backups', 'slipway backups list /media/drive'));
  backups
    .command('list [folder]', { isDefault: true })
    .description('list the backups that this station made, or those in a folder')
    .action(act(async (call, folder?: string) => (await actions()).list(call, folder)));
  backups
    .command('delete <file>')
    .description('delete one backup')
    .option('-y, --yes', 'delete it without asking first')
    .action(
      act(async (call, file: string, flags: { yes?: boolean }) =>
        (await actions()).remove(call, file, flags.yes),
      ),
    );
}
