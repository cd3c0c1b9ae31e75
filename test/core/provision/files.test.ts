import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { parseSshKeys } from '../../../core/provision/ssh-keys.ts';
import { parseWifi } from '../../../core/provision/wifi.ts';
import { BLOB, SSH_KEY, WIFI } from '../../support/provisioning.ts';

const SAVED = {
  'as it is': (text) => Buffer.from(text),
  'by Notepad': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'by PowerShell': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'pasted with no last line end': (text) => Buffer.from(`\n  ${text.trim()}`),
};

describe.each(Object.entries(SAVED))('a file saved %s', (_, save) => {
  test('gives its SSH keys', () => {
    const restricted = `from="10.0.0.1" ${SSH_KEY}`;
    expect(parseSshKeys(save(`# The farm\n${SSH_KEY}\n\n${restricted}\n`), 'keys')).toEqual([
      SSH_KEY,
      restricted,
    ]);
  });

  test("gives PuTTY's public key", () => {
    const body = `Comment: "farm"\n${BLOB.slice(0, 64)}\n${BLOB.slice(64)}`;
    const text = `---- BEGIN SSH2 PUBLIC KEY ----\n${body}\n---- END SSH2 PUBLIC KEY ----\n`;
    expect(parseSshKeys(save(text), 'key')).toEqual([SSH_KEY]);
  });

  test('gives its Wi-Fi network, without what ties it to a computer', () => {
    const copied = WIFI.replace('type=wifi\n', 'type=wifi\ninterface-name=wlp3s0\npermissions=user:ana;\n');
    expect(parseWifi(save(copied), 'lab').keyfile).toBe(WIFI);
  });
});

const PRIVATE = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });

test.each([
  [PRIVATE, 'is a private key'],
  [`${SSH_KEY}\n${PRIVATE}`, 'is a private key'],
  ['PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\n', 'is a private key'],
  [SSH_KEY.replace(BLOB, `${BLOB.slice(0, 40)}\n${BLOB.slice(40)}`), 'does not begin with a whole'],
  [`${SSH_KEY}\nssh-rsa ${BLOB}`, 'Entry 2'],
  ['', 'does not begin with a whole'],
])('a file that is no public key is refused: %#', (text, cause) => {
  expect(() => parseSshKeys(Buffer.from(text), 'key')).toThrow(cause);
});

test.each([
  ['<?xml version="1.0"?><WLANProfile/>', 'does not describe a Wi-Fi network'],
  [WIFI.replace('type=wifi', 'type=ethernet'), 'does not describe a Wi-Fi network'],
  [WIFI.replace(/psk=.*/, 'psk-flags=1'), 'does not hold the password'],
  [Buffer.from(WIFI.replace('ssid=lab', 'ssid=Büro'), 'latin1'), 'not saved as UTF-8'],
])('a file that would not connect is refused: %#', (text, cause) => {
  expect(() => parseWifi(Buffer.from(text), 'lab')).toThrow(cause);
});
