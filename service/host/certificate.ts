import { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { never } from '../../core/async/wait.ts';
import { waitForLock } from '../../core/publish/transaction.ts';
import { writeAtomically } from '../../core/store/atomic-write.ts';
import type { Home } from '../../core/store/home.ts';

export interface Certificate {
  /** The public half, which clients are told to trust. */
  readonly file: string;
  /** The private key and the certificate, in PEM. */
  readonly pem: string;
}

const DAY_MS = 86_400_000;
/** The longest life that Apple's systems accept. */
const LIFE_DAYS = 825;

/** The home's certificate, made anew only where it has run out or lacks one of `names`. */
export async function certificateFor(home: Home, names: readonly string[]): Promise<Certificate> {
  const folder = join(home.data, 'host');
  const [secret, file] = [join(folder, 'private.pem'), join(folder, 'certificate.pem')];
  await mkdir(folder, { recursive: true, mode: 0o700 });
  using held = new DisposableStack();
  held.use(await waitForLock(folder, never()));

  let pem = existsSync(secret) ? await readFile(secret, 'utf8') : undefined;
  if (!pem || !suits(new X509Certificate(pem), names)) {
    pem = await generate(names);
    await writeAtomically(secret, pem, 0o600);
  }
  await writeAtomically(file, new X509Certificate(pem).toString());
  return { file, pem };
}

function suits(certificate: X509Certificate, names: readonly string[]): boolean {
  const covers = (name: string): unknown =>
    isIP(name) ? certificate.checkIP(name) : certificate.checkHost(name);
  return certificate.validToDate.getTime() > Date.now() + DAY_MS && names.every(covers);
}

/** It is no authority, so trusting it lets its key speak for these names alone. */
async function generate(names: readonly string[]): Promise<string> {
  // Loaded here because it is slow to load, and needed about once in a home's life.
  const { default: selfsigned } = await import('selfsigned');
  const start = Date.now() - DAY_MS;
  const made = await selfsigned.generate([{ name: 'commonName', value: 'Slipway host' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(start),
    notAfterDate: new Date(start + LIFE_DAYS * DAY_MS),
    extensions: [
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      {
        name: 'subjectAltName',
        altNames: names.map((name) => (isIP(name) ? { type: 7, ip: name } : { type: 2, value: name })),
      },
    ],
  });
  return `${made.private}\n${made.cert}\n`;
}
