import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import pg from 'pg';
import { remove, temporaryFolder } from './files.ts';
import { freePort, listen } from './ports.ts';
import { findProgram } from './programs.ts';

export const PASSWORD = 'line-secret-41';

/** Debian keeps the server's programs off the PATH. */
function program(name: string) {
  const debian = '/usr/lib/postgresql';
  const newest = existsSync(debian) && Math.max(...readdirSync(debian).map(Number));
  const path = join(debian, String(newest), 'bin', name);
  return existsSync(path) ? path : findProgram(name);
}

/** For `describe.skipIf`, like `lacks`. */
export function lacksPostgres() {
  if (program('initdb')) return false;
  const advice = 'Missing initdb: apt-get install postgresql';
  if (process.env.CI) throw new Error(advice);
  console.warn(`Skipped. ${advice}`);
  return true;
}

/** A real server on loopback, with its own folder. `files` are put into that, and `settings` are `name=value`. */
export async function startPostgres(settings = ['fsync=off'], files: Record<string, string> = {}) {
  const folder = temporaryFolder('slipway-postgres-');
  const data = join(folder, 'data');
  // It refuses to run as root.
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
  const options = { ...user, cwd: folder, env: { LC_ALL: 'C' } };
  const give = (path, text) => {
    writeFileSync(path, text, { mode: 0o600 });
    if (user) chownSync(path, user.uid, user.gid);
  };
  if (user) chownSync(folder, user.uid, user.gid);
  give(join(folder, 'password'), PASSWORD);
  const init = ['-D', data, '-U', 'slipway', '-A', 'scram-sha-256', '-E', 'UTF8', '-N', '--pwfile=password'];
  await promisify(execFile)(program('initdb'), init, options);
  for (const [name, text] of Object.entries(files)) give(join(data, name), text);

  const port = await freePort();
  const urlOf = (database, name = 'slipway') =>
    `postgres://${name}:${PASSWORD}@127.0.0.1:${port}/${database}`;
  const words = [
    '-D',
    data,
    '-p',
    String(port),
    '-h',
    '127.0.0.1',
    '-k',
    '',
    ...settings.map((one) => `--${one}`),
  ];
  let server;
  let databases = 0;
  const postgres = {
    urlOf,
    async start() {
      server = spawn(program('postgres'), words, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
      const said = [];
      for await (const line of createInterface({ input: server.stderr })) {
        if (line.includes('ready to accept connections'))
          return void setImmediate(() => server.stderr.resume());
        said.push(line);
      }
      throw new Error(`PostgreSQL did not start:\n${said.join('\n')}`);
    },
    /** As a power cut would: with no checkpoint, and no goodbye to any client. */
    async stop() {
      if (server.kill('SIGQUIT')) await once(server, 'exit');
    },
    async query(url: string, text: string) {
      const client = new pg.Client(url);
      await client.connect();
      return (await client.query(text).finally(() => client.end())).rows;
    },
    /** The address of a new, empty database. */
    async database(how = '') {
      const name = `floor${++databases}`;
      await postgres.query(urlOf('postgres'), `CREATE DATABASE ${name} ${how}`);
      return urlOf(name);
    },
    async [Symbol.asyncDispose]() {
      await postgres.stop();
      remove(folder);
    },
  };
  await postgres.start();
  return postgres;
}

/**
 * The network between one station and its ledger. Give the station `url`, and `set` how it behaves: `cut` drops every
 * connection, `frozen` takes all and answers nothing, `answers-lost` breaks when a job has been stored, and
 * `logs-held` stalls a connection that sends recovery logs. `uploads` has the bytes that came between two answers.
 */
export async function ledgerNetwork(address: string) {
  const url = new URL(address);
  const port = Number(url.port);
  const sockets = new Set<Socket>();
  const uploads: number[] = [];
  let state = 'up';
  const server = createServer({ noDelay: true }, (station) => {
    if (state === 'cut') return station.destroy();
    const ledger = connect({ port, host: '127.0.0.1', noDelay: true });
    let storing = false;
    let uploaded = 0;
    for (const socket of [station, ledger]) {
      sockets.add(socket.on('error', () => {}));
      socket.on('close', () => [station, ledger].forEach((end) => sockets.delete(end.destroy())));
    }
    station.on('data', (bytes) => {
      storing ||= bytes.includes('INSERT INTO slipway_jobs');
      uploaded += bytes.length;
      if (state === 'logs-held' && bytes.includes('insert into "slipway_logs"')) ledger.cork();
      if (state !== 'frozen') ledger.write(bytes);
    });
    ledger.on('data', (bytes) => {
      uploads.push(uploaded);
      uploaded = 0;
      if (state !== 'answers-lost' || !storing) station.write(bytes);
      else if (bytes.includes('INSERT 0')) station.destroy();
    });
  });
  url.port = String(await listen(server));
  const set = (next: 'up' | 'cut' | 'frozen' | 'answers-lost' | 'logs-held') => {
    state = next;
    for (const socket of sockets) while (socket.writableCorked) socket.uncork();
    if (next === 'cut') sockets.forEach((socket) => socket.destroy());
  };
  return { url: url.href, set, uploads, [Symbol.dispose]: () => (set('cut'), void server.close()) };
}
