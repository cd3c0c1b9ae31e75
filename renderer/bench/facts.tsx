import { BatteryFull, BatteryLow, BatteryMedium } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { isRunning } from '../status.ts';
import { formatPercent } from '../wording.ts';

export function Battery({ card: { battery, chargeTo } }: { card: PhoneCard }): ReactNode {
  if (battery === null) return null;
  const Icon = chargeTo !== null ? BatteryLow : battery < 70 ? BatteryMedium : BatteryFull;
  return (
    <span className="battery">
      <Icon /> <span className="unseen">{t('Battery')}</span> {formatPercent(battery)}
    </span>
  );
}

export function channelOf(card: PhoneCard): string {
  const { job, channel, offer } = card;
  if (!job && offer?.suggested) return t('Suggested: {channel}', { channel: offer.channel });
  return (isRunning(card) ? job?.record.channel : null) ?? channel ?? job?.record.channel ?? '';
}

/** The build that it has or had, and the one that it is going or went to. */
export function Builds({ card }: { card: PhoneCard }): ReactNode {
  const record = card.job?.record;
  const [from, to] =
    record && !record.error
      ? [record.buildBefore ?? (record.target ? null : card.build), record.target]
      : [card.build, card.offer?.target];
  if (!to || to === from)
    return from !== null && <span className="builds">{t('Build {build}', { build: String(from) })}</span>;
  return (
    <span className="builds">
      {from === null ? t('Install') : t('Build {build}', { build: String(from) })} → <strong>{to}</strong>
    </span>
  );
}
