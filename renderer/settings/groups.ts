import type { SettingKey } from '../../core/config/settings.ts';
import { MASK, parseLedgerAddress } from '../../core/store/ledger-address.ts';
import { t } from '../i18n.ts';
import { POLICY_WORDS } from '../wording.ts';

export interface Amount {
  readonly unit: string;
  /** How many of the stored unit make one of this. With it, fractions are allowed. */
  readonly scale?: number;
  /** Where 0 means no limit, a switch turns the limit on, at this amount. */
  readonly whenOn?: number;
}

export interface Control {
  readonly label: string;
  readonly hint?: string;
  /** Labels by value. With neither this nor an amount, it is free text. */
  readonly choices?: Readonly<Record<string, string>>;
  readonly amount?: Amount;
  readonly isPath?: boolean;
  /** What is wrong with a free text. */
  readonly check?: (text: string) => string | undefined;
}

export interface Group {
  readonly title: string;
  readonly controls: Partial<Record<SettingKey, Control>>;
}

function checkLedgerAddress(text: string): string | undefined {
  if (text.includes(MASK)) return t('Type the password again, in place of the stars.');
  if (text.trim() === '' || parseLedgerAddress(text)) return undefined;
  return t(
    'Type an address such as postgres://USER:PASSWORD@HOST/DATABASE. In the password, write # as %23, / as %2F, ? as %3F and % as %25.',
  );
}

export const RECORDS: Group = {
  title: t('History'),
  controls: {
    operator: { label: t('Your name'), hint: t('It is saved with each job.') },
    station_name: { label: t('Station name'), hint: t("Leave it empty to use the computer's name.") },
    ledger: {
      label: t('Shared ledger'),
      hint: t('A postgres:// address that several stations use. After a change, start Slipway again.'),
      check: checkLedgerAddress,
    },
    keep_logs_days: {
      label: t('Delete old recovery logs'),
      hint: t('The record of each job is kept.'),
      amount: { unit: t('days'), whenOn: 90 },
    },
  },
};

export const DOWNLOADS: Group = {
  title: t('Downloads'),
  controls: {
    auto_download: {
      label: t('Download updates automatically'),
      hint: t('Nothing is installed until you say so.'),
      choices: { 0: t('Never'), 1: t('If data is free'), 2: t('Always') },
    },
    metered: {
      label: t('Data costs money here'),
      choices: { auto: t('Detect automatically'), yes: t('Yes'), no: t('No') },
    },
    min_battery: { label: t('Download automatically only from this battery level'), amount: { unit: '%' } },
    failures_before_warning: {
      label: t('Warn after this many failed downloads'),
      amount: { unit: t('in a row') },
    },
    download_limit: {
      label: t('Limit the download speed'),
      amount: { unit: 'MiB/s', scale: 1024 ** 2, whenOn: 5 },
    },
    cache_limit: {
      label: t('Limit the space for images'),
      hint: t('The oldest images are deleted first.'),
      amount: { unit: 'GiB', scale: 1024 ** 3, whenOn: 20 },
    },
  },
};

export const PHONES: Group = {
  title: t('Phones'),
  controls: {
    apply_min_battery: { label: t('Battery needed to update or wipe'), amount: { unit: '%' } },
    backup_folder: {
      label: t('Folder for backups'),
      hint: t("Type its full path. Leave it empty to use Slipway's own folder."),
      isPath: true,
    },
    max_pushes: { label: t('Limit how many phones copy at once'), amount: { unit: t('phones'), whenOn: 8 } },
    max_pushes_per_bus: {
      label: t('Phones that copy at once on one USB bus'),
      hint: t('When phones take turns, the first ones are done sooner.'),
      choices: { auto: t('Detect automatically'), 0: t('No limit'), 1: '1', 2: '2', 3: '3', 4: '4', 8: '8' },
    },
    boot_timeout: { label: t('Time for a phone to start'), amount: { unit: t('minutes'), scale: 60 } },
    upgrade_boot_timeout: {
      label: t('Time for the first start of a new release'),
      amount: { unit: t('minutes'), scale: 60 },
    },
    recovery_timeout: {
      label: t('Time for a recovery that shows no progress'),
      amount: { unit: t('minutes'), scale: 60 },
    },
    policy: { label: t('If there are several ways to update'), choices: POLICY_WORDS },
  },
};
