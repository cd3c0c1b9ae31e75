import { expect, test } from 'vitest';
import { installedFrom, readConfiguration } from '../../../core/phone/installed.ts';

const read = (files) =>
  installedFrom(
    readConfiguration(
      Object.entries(files).map(([name, text]) => ({ name, bytes: Buffer.from(`[service]\n${text}`) })),
    ),
  );

test('config.d wins over channel.ini', () => {
  expect(
    read({
      '01_channel.ini': 'build_number: 7\nchannel_target: rc',
      'channel.ini': 'build_number: 3\ndevice: flo',
    }),
  ).toEqual({ build: 7, channelTarget: 'rc' });
});

test('a later file wins also where it says build 0, and channel.ini counts only alone', () => {
  const own = 'build_number: 3\nchannel: rc';
  const files = { '01_channel.ini': own, '20_mine.ini': 'build_number: 0\nchannel: daily\ndevice: ?' };
  expect(read({ ...files, 'channel.ini': own })).toEqual({ build: 0, channel: 'daily' });
  expect(read({ 'channel.ini': own })).toEqual({ build: 3, channel: 'rc' });
});

test.each(['', 'seven', '-1', '1.5', '9'.repeat(30)])('the build %j is unknown', (build) => {
  expect(read({ 'channel.ini': `build_number: ${build}` }).build).toBeUndefined();
});
