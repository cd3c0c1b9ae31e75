import { once } from 'node:events';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { describe, expect, onTestFinished, test } from 'vitest';
import { tlsFailure } from '../../../core/repository/certificates.ts';
import { openSource } from '../../../core/repository/server.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { listen } from '../../support/ports.ts';
import { scratch } from '../../support/scratch.ts';
import { startSlipway } from '../../support/slipway.ts';
import { openStore } from '../../support/store.ts';

const DAY = 86_400_000;

/** A server with no files. Its own certificate is valid between these days from now. */
async function server({ from = -1, to = 1, ip = '127.0.0.1' } = {}) {
  const { cert, private: key } = await generate([{ name: 'commonName', value: `test ${Math.random()}` }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() + from * DAY),
    notAfterDate: new Date(Date.now() + to * DAY),
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip }] }],
  });
  const https = createServer({ cert, key }, (_, response) => response.writeHead(404).end());
  const address = `https://127.0.0.1:${await listen(https)}`;
  onTestFinished(async () => void (await once(https.close(), 'close')));
  return { address, cert };
}

function saved(text) {
  const folder = scratch();
  writeFiles(folder, { 'pasted.pem': text });
  return join(folder, 'pasted.pem');
}

async function connect(address, pem) {
  const source = await openSource({ address, ca: saved(pem) }, openStore().database);
  await source.document('a.json', { limit: 10 }).finally(() => source.close());
  return 'connected';
}

test.each([
  [{ from: -2, to: -1 }, /clock.*owner/],
  [{ from: 1, to: 2 }, /clock.*owner/],
  [{ ip: '127.0.0.9' }, /name that the certificate is for/],
])('a certificate with %o gets its own remedy', async (traits, remedy) => {
  const { address, cert } = await server(traits);
  await expect(connect(address, cert)).rejects.toMatchObject({
    code: 'tls',
    remedy: expect.stringMatching(remedy),
  });
});

// BoringSSL's ERR_error_string_n writes `error:CODE:LIBRARY:OPENSSL_internal:REASON`, and Node adds the place.
test.each([
  ['100000f7', 'WRONG_VERSION_NUMBER'],
  ['100000f0', 'UNSUPPORTED_PROTOCOL'],
  ['1000042e', 'TLSV1_ALERT_PROTOCOL_VERSION'],
])("BoringSSL's error %s, %s, is worded and not tried again", (number, reason) => {
  const text = `write EPROTO 1234:error:${number}:SSL routines:OPENSSL_internal:${reason}:ssl/tls_record.cc:231:`;
  expect(tlsFailure(Object.assign(new Error(text), { code: 'EPROTO' }), 'images:80')).toMatchObject({
    code: 'tls',
    message: 'images:80 does not answer with a known version of TLS.',
    remedy: expect.stringContaining('Check the port'),
  });
});

describe('a file of authorities', () => {
  test.each([
    ['with an indent', (pem) => pem.replace(/^/gm, '  ')],
    ['from a mail', (pem) => `Here it is:\r\n${pem.replace(/^/gm, '> ')}`],
    ['on one line', (pem) => pem.replaceAll('\n', ' ')],
    ['as UTF-16', (pem) => Buffer.from(`\ufeff${pem}`, 'utf16le')],
  ])('is read %s', async (_, paste) => {
    const { address, cert } = await server();
    expect(await connect(address, paste(cert))).toBe('connected');
  });

  test("is named where it is empty, cut short or another server's", async () => {
    const [{ address, cert }, other] = await Promise.all([server(), server()]);
    for (const text of ['', cert.slice(0, 200), cert + cert.slice(0, 200), other.cert])
      await expect(connect(address, text)).rejects.toThrow(failure('tls', /^(?!.*Node).*pasted\.pem/));
  });
});

test.runIf(process.platform === 'linux')("an authority in the system's store is trusted", async () => {
  const { address, cert } = await server();
  const env = { SLIPWAY_HOME: scratch(), SSL_CERT_FILE: saved(cert), SSL_CERT_DIR: scratch() };
  const { records } = await startSlipway(['channels', '--server', address], env).done;
  expect(records).toMatchObject([{ code: 'network', message: expect.stringContaining(' lacks ') }]);
});
