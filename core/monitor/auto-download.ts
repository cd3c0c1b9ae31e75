import { isMetered } from './metered.ts';
import type { Settings } from '../config/settings.ts';

/** Why an update is not downloaded by itself. */
export type Hindrance = 'never' | 'battery' | 'metered';

export async function hindranceToDownload(
  settings: Settings,
  battery: number | undefined,
): Promise<Hindrance | undefined> {
  if (settings.value('auto_download') === 0) return 'never';
  if ((battery ?? 100) < settings.value('min_battery')) return 'battery';
  return (await waitsForUnmetered(settings)) ? 'metered' : undefined;
}

/** The settings ask for an unmetered connection, and this one is metered. */
export async function waitsForUnmetered(settings: Settings): Promise<boolean> {
  return settings.value('auto_download') === 1 && isMetered(settings);
}
