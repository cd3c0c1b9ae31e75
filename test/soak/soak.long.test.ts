import { expect, test } from 'vitest';
import { failuresOf } from './play.ts';
import { storyOf } from './stories.ts';

test('the first 200 seeds of the soak pass', { timeout: 600_000 }, async () => {
  const stories = await Promise.all(Array.from({ length: 200 }, (_, at) => storyOf(at + 1)));
  expect(await failuresOf(stories)).toEqual([]);
});
