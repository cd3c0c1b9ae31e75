import type { PhoneCard } from '../../core/monitor/card.ts';

/** It runs Android or is in its bootloader, and has no running job. */
export function canInstall({ job, otherSystem, state }: PhoneCard): boolean {
  return job?.record.outcome !== null && (state === 'bootloader' || (state === 'booted' && otherSystem));
}
