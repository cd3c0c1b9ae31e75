import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { gathered } from '../../../core/cache/gather.ts';
import { holds } from '../../support/property.ts';
import { noise } from '../../support/tree/tarball.ts';

const DATA = noise(3_000_000);
const sizes = fc.array(fc.oneof(fc.nat(20_000), fc.nat(700_000)), { maxLength: 4 });

test('gives every byte in order, also those just before a failure', async () => {
  const check = async ([sizes, fails]) => {
    let sent = 0;
    async function* source() {
      for (const size of sizes) yield DATA.subarray(sent, (sent += size));
      if (fails) throw new Error('cut');
    }
    const got = [];
    const read = async () => {
      for await (const chunk of gathered(source())) got.push(chunk);
    };
    const failure = await read().catch(({ message }) => message);
    expect([failure, Buffer.concat(got).equals(DATA.subarray(0, sent))]).toEqual([
      fails ? 'cut' : undefined,
      true,
    ]);
  };
  await holds(fc.tuple(sizes, fc.boolean()), check, 60);
});
