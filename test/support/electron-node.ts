// Preloaded into Node, this takes away what the Node inside Electron lacks. That one is built on BoringSSL.
// The lists are of what remains, so that anything new fails until it has been looked up.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';

const DIGESTS = ['md4', 'md5', 'ripemd160', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha512-256'];
const CIPHERS = [128, 192, 256].flatMap((bits) =>
  ['cbc', 'ctr', 'ecb', 'gcm', 'ofb'].map((mode) => `aes-${bits}-${mode}`),
);
const CURVES = ['prime256v1', 'secp224r1', 'secp384r1', 'secp521r1'];
const KEY_TYPES = ['rsa', 'ec', 'ed25519', 'x25519'];

const asDigest = (name: string) => name.toLowerCase().replace(/^rsa-|(?<=^sha)-/, '');

/** Makes each function refuse a first argument that is not in the list. */
function allowOnly(module, names: string[], allowed: string[], refusal: string, spell = (text) => text) {
  for (const name of names) {
    const original = module[name];
    const checked = (first, ...rest) => {
      if (typeof first === 'string' && !allowed.includes(spell(first)))
        throw new Error(`${refusal}: ${first}`);
      return original(first, ...rest);
    };
    // With its symbols, which `promisify` reads.
    module[name] = Object.setPrototypeOf(checked, original);
  }
}

const TAKE_DIGEST = ['createHash', 'createHmac', 'hash', 'createSign', 'createVerify', 'sign', 'verify'];
allowOnly(crypto, TAKE_DIGEST, DIGESTS, 'Digest method not supported', asDigest);
allowOnly(crypto, ['createCipheriv', 'createDecipheriv'], CIPHERS, 'Unknown cipher');
allowOnly(crypto, ['createECDH'], CURVES, 'Invalid EC curve name');
allowOnly(crypto, ['generateKeyPair', 'generateKeyPairSync'], KEY_TYPES, 'Unsupported key type');
Object.assign(crypto, { getHashes: () => DIGESTS, getCiphers: () => CIPHERS, getCurves: () => CURVES });
syncBuiltinESMExports();

process.versions.electron = 'stand-in';
