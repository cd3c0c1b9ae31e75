import { SlipwayError } from '../../core/errors.ts';
import { printableLine } from '../../core/text/printable.ts';
import type { Invocation } from '../invocation.ts';

export interface SettingsFlags {
  readonly showSettings?: boolean;
  readonly get?: string[];
  readonly set?: string[];
  readonly del?: string[];
}

export async function settings(
  call: Invocation,
  { showSettings, get = [], set = [], del = [] }: SettingsFlags,
): Promise<void> {
  const pairs = set.map(pairOf);
  const { settings, database } = await call.stores();
  // One bad value leaves all as they were.
  database.transaction(() => {
    for (const [key, value] of pairs) settings.set(key, value);
    for (const key of del) settings.delete(key);
  });
  for (const key of get) {
    const value = settings.get(key);
    call.out.record('setting', { key, value }, printableLine(value));
  }
  if (!showSettings) return;
  const stored = settings.list().filter(({ isSet }) => isSet);
  for (const { key, value } of stored.sort((a, b) => (a.key < b.key ? -1 : 1)))
    call.out.record('setting', { key, value }, printableLine(`${key}=${value}`));
}

function pairOf(text: string): [key: string, value: string] {
  const at = text.indexOf('=');
  if (at > 0) return [text.slice(0, at), text.slice(at + 1)];
  throw new SlipwayError('usage', `--set cannot take "${text}".`, { remedy: 'Give KEY=VALUE.' });
}
