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

test('channel.ini is read where config.d has only the defaults', () => {
  expect(
    read({
      '00_default.ini': 'build_number: 0\nchannel: daily\ndevice: ?',
      'channel.ini': 'build_number: 3\nchannel: rc',
    }),
  ).toEqual({ build: 3, channel: 'rc' });
});

test.each(['', 'seven', '-1', '1.5', '9'.repeat(30)])('the build %j is unknown', (build) => {
  expect(read({ 'channel.ini': `build_number: ${build}` }).build).toBeUndefined();
});
