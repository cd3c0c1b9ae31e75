import type { Settings } from './settings.ts';

export function isMetered(settings: Settings): Promise<boolean> {
  return Promise.resolve(settings.value('metered') === 'yes');
}
