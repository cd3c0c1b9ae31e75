import type { Command } from 'commander';
import type * as Jobs from '../actions/backup-jobs.ts';
import type * as Actions from '../actions/backups.ts';
import { examples, withBackupFlags, withPhoneFlags } from '../flags.ts';
import { fieldOption } from '../record-flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/backups.ts');
const jobs = (): Promise<typeof Jobs> => import('../actions/backup-jobs.ts');

export function defineBackups(program: Command): void {
  program.commandsGroup('Backups:');
  withBackupFlags(withPhoneFlags(program.command('backup')))
    .description("copy the owner's files, apps and settings to this computer")
    .option(
      '--home-only',
      'copy only the home folder, from the started and unlocked phone; for encrypted folders',
    )
    .option('--ignore-battery', 'continue even if the battery is low')
    .addHelpText(
      'after',
      examples('slipway backup -s 0123ABCD --encrypt', 'slipway backup --all --to /media/drive'),
    )
    .action(act(async (call, flags: Jobs.BackupCommandFlags) => (await jobs()).backup(call, flags)));

  program
    .command('restore <backup>')
    .description("replace the owner's data on a phone with a backup")
    .requiredOption('-s, --serial <serial>', 'the phone with this serial')
    .option('-y, --yes', 'replace the data without asking first')
    .option('--passphrase-file <file>', "read the backup's passphrase from the first line of this file")
    .option('--ignore-battery', 'continue even if the battery is low')
    .addOption(fieldOption())
    .addHelpText('after', examples('slipway restore -s 0123ABCD backup.tar'))
    .action(
      act(async (call, file: string, flags: Jobs.RestoreFlags) => (await jobs()).restore(call, file, flags)),
    );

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
