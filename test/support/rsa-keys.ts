import { createPublicKey, KeyObject } from 'node:crypto';
import { sharedBytes } from './fixtures.ts';

/** More than any one test holds at a time. */
const POOL = 16;

/**
 * Makes this process take new RSA keys in turn from a pool that the whole run shares. Finding primes is
 * most of what a new tree costs, and is not Slipway's code. A test and its command have a pool each, since one
 * key that both took in the same second would have one fingerprint.
 */
export function poolRsaKeys(pool: 'test' | 'command') {
  const { subtle } = crypto;
  const generate = subtle.generateKey.bind(subtle);
  let taken = 0;
  subtle.generateKey = async (algorithm, extractable, usages) => {
    if (algorithm.name !== 'RSASSA-PKCS1-v1_5') return generate(algorithm, extractable, usages);
    const stored = await sharedBytes(['rsa', pool, algorithm.modulusLength, taken++ % POOL], async () => {
      const { privateKey } = await generate(algorithm, true, usages);
      return Buffer.from(await subtle.exportKey('pkcs8', privateKey));
    });
    const privateKey = await subtle.importKey('pkcs8', stored, algorithm, extractable, ['sign']);
    const publicKey = createPublicKey(KeyObject.from(privateKey)).toCryptoKey(algorithm, true, ['verify']);
    return { privateKey, publicKey };
  };
}
