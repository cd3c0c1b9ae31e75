import { isMetered } from './metered.ts';
import type { Settings } from './settings.ts';

/** Why an update is not downloaded by itself. */
export type Hindrance = 'never' | 'battery' | 'metered';

export async function hindranceToDownload(
  settings: Settings,
  battery: number | undefined,
): Promise<Hindrance | undefined> {
  const when = settings.value('auto_download');
  if (when === 0) return 'never';
  if ((battery ?? 100) < settings.value('min_battery')) return 'battery';
  return when === 1 && (await isMetered(settings)) ? 'metered' : undefined;
}
