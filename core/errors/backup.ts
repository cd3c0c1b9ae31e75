import type { Catalogue } from './entry.ts';

export const BACKUP_ERRORS = {
  'backup-incomplete': {
    title: 'The backup is not complete',
    cause: 'The phone could not read some files. No backup was kept, and nothing on the phone was changed.',
    remedy: "Try again. If the same files are missing, the phone's storage may be damaged.",
    cases: {
      encrypted: {
        cause: 'The owner has encrypted a folder. Recovery cannot read it.',
        remedy:
          'Start the phone, and ask the owner to unlock it. Then run `slipway backup --home-only`. That backup has no apps and no system settings.',
        inWindow:
          'Start the phone, and ask the owner to unlock it. Then make a backup with "Home folder only". That backup has no apps and no system settings.',
      },
      notStarted: {
        cause: 'A backup of the home folder only was asked of a phone that is not started.',
        remedy: 'Start the phone, unlock it, and turn on developer mode. Then try again.',
      },
      inBootloader: {
        cause: 'The phone is in its bootloader.',
        remedy:
          "Choose Recovery mode in the bootloader's menu, with the volume and power keys. Then try again.",
      },
      changedOnTheWay: {
        cause: 'The bytes that arrived are not those that the phone sent.',
        remedy: 'Use another cable or another USB port, and try again.',
      },
    },
  },
  'bad-backup': {
    title: 'This backup cannot be restored',
    cause: 'The file is damaged, was changed, or is not a backup that Slipway made.',
    remedy: 'Use another copy of the backup, or an earlier backup.',
    cases: {
      passphrase: {
        cause: 'The backup has a passphrase, and none or a wrong one was given.',
        remedy:
          'Enter the passphrase that was chosen for this backup. Without it, nobody can open the backup.',
      },
      newerFormat: {
        cause: 'A newer Slipway made the backup.',
        remedy: 'Update Slipway, and try again.',
      },
    },
  },
  'restore-failed': {
    title: 'The data was not restored',
    cause: 'The phone could not store the files, or they were different when Slipway read them back.',
    remedy: 'Restore the backup again. The backup itself was not changed.',
  },
} as const satisfies Catalogue;
