import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getCACertificates, setDefaultCACertificates } from 'node:tls';
import { generate } from 'selfsigned';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { remedyFor } from '../../../core/errors.ts';
import { english } from '../../../core/text/message.ts';
import { storesAt, usePostgres } from '../../support/floor.ts';
import { lacksPostgres, PASSWORD } from '../../support/postgres.ts';
import { scratch } from '../../support/scratch.ts';

const certificate = () =>
  generate([{ name: 'commonName', value: 'localhost' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 2, value: 'localhost' }] }],
  });
const [own, other] = [await certificate(), await certificate()];

// The database says how the station came in: each of the first two takes one way only.
const RULES = `hostssl only_tls all all scram-sha-256
hostnossl only_plain all all scram-sha-256
host postgres all all scram-sha-256
`;

describe.skipIf(lacksPostgres())("the ledger's TLS means what it does to psql", () => {
  const postgres = usePostgres(['fsync=off', 'ssl=on'], {
    'server.crt': own.cert,
    'server.key': own.private,
    'pg_hba.conf': RULES,
  });

  async function connect(address: string, env = {}) {
    const folder = scratch();
    for (const [name, { cert }] of Object.entries({ own, other }))
      writeFileSync(join(folder, `${name}.pem`), cert);
    for (const [name, value] of Object.entries({ HOME: folder, ...env }))
      vi.stubEnv(name, value.replace('@', `${folder}/`));
    const url = postgres.urlOf(address.replace('@', `${folder}/`));
    const { floor, close } = storesAt('north', env.HOST ? url.replace('127.0.0.1', env.HOST) : url);
    const remedy = await floor.examine().then(
      () => undefined,
      (error) => error.remedy,
    );
    await close();
    vi.unstubAllEnvs();
    return remedy;
  }

  test('for each sslmode and sslrootcert, in the address or the environment', async () => {
    for (const name of ['only_tls', 'only_plain'])
      await postgres.query(postgres.urlOf('postgres'), `CREATE DATABASE ${name}`);
    const named = { HOST: 'localhost' };
    const cases = [
      ['only_tls'],
      ['only_plain'],
      ['only_tls?sslmode=prefer'],
      ['only_plain?sslmode=prefer'],
      ['only_tls?sslmode=allow'],
      ['only_plain?sslmode=allow'],
      ['only_tls?sslmode=disable', 'notAdmitted'],
      ['only_tls?sslmode=require'],
      ['only_plain?sslmode=require', 'notAdmitted'],
      ['only_tls', undefined, { PGSSLMODE: 'require' }],
      ['only_tls?sslmode=require', undefined, { PGSSLMODE: 'disable' }],
      ['only_tls?sslmode=require&sslrootcert=@other.pem', 'certificate'],
      ['only_tls?sslmode=verify-ca&sslrootcert=@own.pem'],
      ['only_tls?sslmode=verify-ca', 'sslmode'],
      ['only_tls?sslmode=verify-full&sslrootcert=@own.pem', 'certificate'],
      ['only_tls?sslmode=verify-full', undefined, { ...named, PGSSLROOTCERT: '@own.pem' }],
      ['only_tls?sslmode=verify-full', 'certificate', named],
      ['only_tls?sslrootcert=system', 'certificate', named],
      ['only_tls?sslrootcert=system&sslmode=require', 'sslmode'],
      [`only_tls?password=not-${PASSWORD}`, 'password'],
      [`only_plain?password=not-${PASSWORD}`, 'password'],
    ];
    for (const [address, cause, env] of cases)
      expect(await connect(address, env), address).toEqual(
        cause && english(remedyFor('ledger-unreachable', cause)),
      );
  });

  test('sslrootcert=system takes a server that the system trusts', async () => {
    const trusted = getCACertificates('default');
    onTestFinished(() => setDefaultCACertificates(trusted));
    setDefaultCACertificates([own.cert]);
    expect(await connect('postgres?sslrootcert=system', { HOST: 'localhost' })).toBeUndefined();
  });
});
