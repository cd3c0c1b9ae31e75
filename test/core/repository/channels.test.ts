import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { findEntry, listChannels, parseChannels, suggestChannel } from '../../../core/repository/channels.ts';
import { failure, unlessRefused } from '../../support/failure.ts';
import { holds, mangled } from '../../support/property.ts';
import { lacksRealData, REAL_DATA } from '../../support/real-data.ts';
import { SAVED_AS } from '../../support/saved.ts';

const parse = (value) => parseChannels(Buffer.from(JSON.stringify(value)));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const mako = { devices: { mako: { index: '/index.json' } } };

const name = fc.oneof(
  fc.stringMatching(/^[\w./-]{1,12}$/),
  fc.constantFrom('constructor', 'toString', 'index'),
);
const anyDevice = fc.record({ index: name, keyring: name }, { requiredKeys: ['index'] });
const anyTree = fc
  .dictionary(name, fc.dictionary(name, anyDevice, { maxKeys: 4 }), { maxKeys: 4 })
  .filter((tree) => !JSON.stringify(tree).includes('__proto__'));

test("reads the same from today's layout and that of 2013, however it was saved", async () => {
  await holds(fc.tuple(anyTree, fc.constantFrom(...Object.values(SAVED_AS))), ([old, save]) => {
    const signed = ({ index, keyring }) => ({
      index,
      keyring: keyring && { path: keyring, signature: `${keyring}.asc` },
    });
    const today = mapValues(old, (devices) => ({ devices: mapValues(devices, signed), unknown: 1 }));
    const expected = Object.entries(today).map(([name, { devices }]) => ({
      name,
      hidden: false,
      devices: new Map(Object.entries(devices)),
    }));
    for (const layout of [old, today]) {
      expect([...parseChannels(save(JSON.stringify(layout, null, 4))).values()]).toEqual(expected);
    }
  });
});

test('a damaged file is refused, or still has an index for every model', async () => {
  const text = JSON.stringify({
    a: { ...mako, alias: 'b', hidden: true },
    b: { mako: { index: '/i', keyring: '/k' } },
  });
  await holds(
    mangled(text),
    (damaged) => {
      const channels = unlessRefused(() => parseChannels(Buffer.from(damaged)), 'bad-index') ?? [];
      for (const [, { devices }] of channels) for (const [, { index }] of devices) expect(index).toMatch(/./);
    },
    1000,
  );
});

test.each([[[]], [{ a: 1 }], [{ a: { devices: { mako: {} } } }], [{ a: { ...mako, alias: 1 } }]])(
  'refuses %j',
  (value) => {
    expect(() => parse(value)).toThrow(failure('bad-index', 'channels.json'));
  },
);

test('shows where a redirected channel or model leads', () => {
  const channels = parse({
    whole: { ...mako, redirect: 'new' },
    part: { devices: { mako: { index: '/i', redirect: 'other' } } },
  });
  expect(listChannels(channels, 'mako').map(({ name, redirect }) => [name, redirect])).toEqual([
    ['part', 'other'],
    ['whole', 'new'],
  ]);
});

test('lists the newest release first and stable before the rest, and suggests nothing hidden', () => {
  const names = [
    '24.04-10.x/arm64/stable',
    '24.04-2.x/arm64/rc',
    '24.04-2.x/arm64/daily',
    '20.04/arm64/stable',
    'ubports/15.04/stable',
  ];
  const channels = parse({
    ...Object.fromEntries(names.toReversed().map((name) => [name, mako])),
    [names[0]]: { ...mako, hidden: true },
  });
  expect(listChannels(channels).map(({ name }) => name)).toEqual(names);
  expect(suggestChannel(channels, 'mako')).toBe('20.04/arm64/stable');
  expect(suggestChannel(channels, 'flo')).toBeUndefined();
});

test('names what is on offer where a channel or model is unknown', () => {
  const channels = parse({ stable: mako, secret: { ...mako, hidden: true }, tablets: { devices: {} } });
  expect(findEntry(channels, 'secret', 'mako')[1].index).toBe('/index.json');
  expect(() => findEntry(channels, 'constructor', 'mako')).toThrow(
    failure('unknown-channel', /mako: stable\.$/),
  );
  expect(() => findEntry(channels, 'tablets', 'mako')).toThrow(failure('unknown-device', /mako: stable\.$/));
});

test.skipIf(lacksRealData())("loads UBports' real channels.json whole", () => {
  const bytes = readFileSync(join(REAL_DATA, 'ubports-2017-channels.json'));
  const found = [...parseChannels(bytes)].map(([name, { devices }]) => [name, [...devices.keys()]]);
  expect(Object.fromEntries(found)).toEqual(
    mapValues(JSON.parse(String(bytes)), ({ devices }) => Object.keys(devices)),
  );
});
