import { expect, test } from 'vitest';
import { Settings } from '../../../core/config/settings.ts';
import { failure } from '../../support/failure.ts';
import { openStore } from '../../support/store.ts';

test('a value holds at once for another process, and goes back to its default', () => {
  const { folder, database } = openStore();
  const [here, there] = [new Settings(database), new Settings(openStore(folder).database)];
  here.set('download_limit', '1.5M');
  expect(there.value('download_limit')).toBe(1_572_864);
  here.delete('download_limit');
  expect([there.value('download_limit'), there.value('apply_min_battery')]).toEqual([0, 20]);
});

test.each([
  ['apply_min_battery', '101'],
  ['max_pushes', '-1'],
  ['cache_limit', 'lots'],
  ['policy', 'Weighted'],
  ['', 'x'],
])('%j cannot be %j', (key, value) => {
  const settings = new Settings(openStore().database);
  expect(() => settings.set(key, value)).toThrow(failure('usage'));
  expect(settings.list().filter(({ isSet }) => isSet)).toEqual([]);
});

test('any other key is kept, and only a real change is announced', () => {
  const settings = new Settings(openStore().database);
  const changes = [];
  settings.changed.on((change) => changes.push(change));
  for (const [key, value] of [
    ['constructor', 'é'],
    ['constructor', 'é'],
    ['max_pushes', '0'],
  ])
    settings.set(key, value);
  expect(changes).toEqual([{ key: 'constructor', value: 'é' }]);
  expect(settings.list().at(-1)).toEqual({ key: 'constructor', value: 'é', isSet: true });
});
