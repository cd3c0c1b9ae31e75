import { BatteryFull, BatteryLow, BatteryMedium } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { trackOf } from '../../core/plan/releases.ts';
import { t } from '../i18n.ts';
import { isRunning } from '../status.ts';
import { describeChange, versionBefore } from '../versions.ts';
import { formatPercent, MODE_WORDS } from '../wording.ts';

/** A phone is absent with its cable in while it restarts, and after a wipe, which turns adb off. */
export function unusualModeOf(card: PhoneCard): string | undefined {
  const { state, job, lastResultHere } = card;
  const mayBeAbsent = isRunning(card)
    ? !job?.attention
    : lastResultHere !== null || job?.record.data === 'wiped';
  return state === 'booted' || (state === 'absent' && mayBeAbsent) ? undefined : MODE_WORDS[state];
}

export function Battery({ card: { battery, chargeTo } }: { card: PhoneCard }): ReactNode {
  if (battery === null) return null;
  const Icon = chargeTo !== null ? BatteryLow : battery < 70 ? BatteryMedium : BatteryFull;
  return (
    <span className="battery">
      <Icon /> <span className="unseen">{t('Battery')}</span> {formatPercent(battery)}
    </span>
  );
}

export function Track({ card }: { card: PhoneCard }): ReactNode {
  const { job } = card;
  const channel = (isRunning(card) ? job?.record.channel : null) ?? card.channel ?? job?.record.channel;
  return (
    channel && (
      <span className="channel" title={channel}>
        {trackOf(channel)}
      </span>
    )
  );
}

/** The version that it has or had, and the one that it is going or went to. */
export function Versions({ card }: { card: PhoneCard }): ReactNode {
  const { job, offer, channel, build, buildName } = card;
  const installed = build === null ? undefined : { channel, build, name: buildName };
  const record = job?.record.error ? undefined : job?.record;
  const next = record ?? (offer?.suggested ? undefined : offer);
  const target =
    next && next.target !== null
      ? { channel: next.channel, build: next.target, name: next.targetName }
      : undefined;
  const hasChanged = record?.outcome && record.system !== 'old' && target;
  // A job may begin before the bench has read the phone.
  const text = describeChange(
    hasChanged ? versionBefore(record) : (installed ?? (record && versionBefore(record))),
    target,
  );
  return (
    <span className="versions" title={text}>
      {text}
    </span>
  );
}
