import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeAtomically } from '../../../core/store/atomic-write.ts';
import { scratch } from '../../support/scratch.ts';

test('a write that fails halfway leaves the old file, and nothing beside it', async () => {
  const path = join(scratch(), 'new', 'key');
  await writeAtomically(path, 'old', 0o600);
  async function* breaking() {
    yield Buffer.from('half');
    throw new Error('broke');
  }
  await expect(writeAtomically(path, breaking())).rejects.toThrow('broke');
  expect(readFileSync(path, 'utf8')).toBe('old');
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readdirSync(dirname(path))).toEqual(['key']);
});
