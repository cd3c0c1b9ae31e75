import { expect, test } from 'vitest';
import { collect } from '../../../core/async/collect.ts';
import { failure } from '../../support/failure.ts';

test('collects up to the limit, and stops reading one chunk past it', async () => {
  let read = 0;
  async function* chunks(count) {
    for (read = 1; read <= count; read++) yield Buffer.from('ab');
  }
  expect(String(await collect(chunks(2), 4, 'It'))).toBe('abab');
  await expect(collect(chunks(Infinity), 4, 'It')).rejects.toThrow(
    failure('too-large', 'It is larger than 4 B'),
  );
  expect(read).toBe(3);
});
