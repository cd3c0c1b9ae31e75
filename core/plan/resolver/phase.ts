import { createHash } from 'node:crypto';
import MersenneTwister from 'mersenne-twister';

/**
 * The phone's place, from 0 to 100, in a phased roll-out. It equals what the phone's own client draws:
 * Python's `random.Random(f"{channel}.{target}.{machine_id}").randint(0, 100)`.
 */
export function phaseOf(channel: string, target: number, machineId: string): number {
  const generator = new MersenneTwister(pythonSeed(`${channel}.${target}.${machineId}`));
  for (;;) {
    const draw = generator.random_int() >>> 25;
    if (draw <= 100) return draw;
  }
}

/** Python reads the text and its SHA-512 as one big-endian integer, and seeds with its words, lowest first. */
function pythonSeed(text: string): number[] {
  const bytes = Buffer.concat([Buffer.from(text), createHash('sha512').update(text).digest()]);
  const words: number[] = [];
  for (let rest = BigInt(`0x${bytes.toString('hex')}`); rest > 0n; rest >>= 32n) {
    words.push(Number(rest & 0xffffffffn));
  }
  return words;
}
