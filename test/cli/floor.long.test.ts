import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { certificateFor } from '../../service/host/certificate.ts';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { usePostgres } from '../support/floor.ts';
import { lacksPostgres, PASSWORD, startPostgres } from '../support/postgres.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { expectUpdated, holdPush, stockedBench } from '../support/story.ts';

const LINE = ['line', '-c', 'stable', '--yes'];
const about = (phone, type) => (record) => record.type === type && record.serial === phone.serial;
const stop = ({ child, done }, signal = 'SIGINT') => (child.kill(signal), done);

describe.skipIf(lacks(...BENCH_PROGRAMS) || lacksPostgres())(
  'stations on one ledger',
  { timeout: 180_000 },
  () => {
    const postgres = usePostgres();

    /** The environments of stations that see the same phones. */
    async function stations(bench, ...names: string[]) {
      const SLIPWAY_LEDGER = await postgres.database();
      const envs = names.map((name) => ({ SLIPWAY_LEDGER, SLIPWAY_HOME: join(bench.folder, name) }));
      for (const [at, env] of envs.entries())
        await bench.slipway(['settings', 'set', 'station_name', names[at]], env);
      return envs;
    }

    test("a claimed phone is skipped, and is taken over once its station's claim has ended", async () => {
      await using bench = await stockedBench();
      const [north, south] = await stations(bench, 'north', 'south');
      const phone = await bench.addPhone({ mode: 'recovery' });
      const push = holdPush(phone);
      const first = bench.start(LINE, north);
      await push.reached;
      expect(await bench.slipway(['update', '--all'], south)).toMatchObject({
        status: 0,
        records: [{ type: 'skipped', reason: expect.stringContaining('north') }],
      });
      expect((await bench.slipway(['update', '-s', phone.serial], south)).results).toMatchObject([
        { error: { code: 'busy' } },
      ]);
      const second = bench.start(LINE, south);
      await second.until(about(phone, 'skipped'));
      await stop(first, 'SIGKILL');
      push.open();
      await bench.tree.publish({ version: 4, deltasFrom: [3] });
      await second.until(about(phone, 'result'));
      const run = await stop(second);
      expect(run.results).toMatchObject([{ outcome: 'updated', build: 3 }]);
      expect((await bench.slipway(['history', '--station', 'north'], south)).records).toMatchObject([
        { error: { code: 'interrupted' } },
      ]);
    });

    test('an outage and a kill lose no record, and a phone that was done twice shows as a conflict', async () => {
      await using bench = await stockedBench();
      const [north, south] = await stations(bench, 'north', 'south');
      const lines = [north, south].map((env) => bench.start(LINE, env));
      await Promise.all(lines.map((line) => line.until(({ state }) => state === 'armed')));
      await stop(lines[1]);
      await postgres.stop();
      const phone = await bench.addPhone();
      await lines[0].until(about(phone, 'result'));
      const killed = await stop(lines[0], 'SIGKILL');
      expectUpdated(killed, phone, bench);
      expect(killed.records).toContainEqual(
        expect.objectContaining({ type: 'warning', code: 'ledger-unreachable' }),
      );

      const again = bench.start(LINE, south);
      await again.until(about(phone, 'result'));
      await stop(again);
      expect(await bench.slipway(['ledger', 'sync'], south)).toMatchObject({ status: 1 });
      await postgres.start();
      for (const env of [south, north, north])
        expect((await bench.slipway(['ledger', 'sync'], env)).status).toBe(0);
      expect((await bench.slipway(['batch'], south)).records).toMatchObject([
        { passed: 1, conflicts: [{ serial: phone.serial, stations: ['north', 'south'] }] },
      ]);
      expect((await bench.text(['batch'], south)).stdout).toContain(
        'was done more than once, at north and south',
      );
      expect((await bench.slipway(['ledger'], south)).records).toMatchObject([
        { name: 'north' },
        { name: 'south' },
      ]);
    });

    test('a wrong password is named by the command and by doctor, and is printed nowhere', async () => {
      await using bench = await stockedBench();
      const phone = await bench.addPhone();
      const wrong = (await postgres.database()).replace(PASSWORD, `${PASSWORD}x`);
      const bundle = join(bench.folder, 'bundle.tar.xz');
      const commands = [
        [0, 'settings', 'set', 'ledger', wrong],
        [0, 'update', '--all'],
        [1, 'history'],
        [1, ...LINE],
        [1, 'doctor'],
        [0, 'support-bundle', phone.serial, bundle],
        [0, 'settings'],
        [2, 'update', '--all', '--ledger', wrong.replace('postgres:', 'postgress:')],
      ];
      const runs = [];
      for (const [, ...words] of commands) runs.push(await bench.text(words));
      expect(runs.map(({ status }) => status)).toEqual(commands.map(([status]) => status));
      for (const { stdout, stderr } of runs.slice(1, 5))
        expect(stdout + stderr).toContain('Correct the user and the password');
      expect(JSON.stringify(runs) + execFileSync('xz', ['-dc', bundle])).not.toContain(PASSWORD);
    });

    test("a server's certificate is checked against the authority that the address names", async () => {
      await using bench = await stockedBench();
      const { file, pem } = await certificateFor({ data: scratch() }, ['localhost']);
      await using secure = await startPostgres(['ssl=on'], {
        'server.key': pem,
        'server.crt': readFileSync(file, 'utf8'),
      });
      const url = `${secure.urlOf('postgres').replace('127.0.0.1', 'localhost')}?sslmode=verify-full`;
      const sync = (address) => bench.slipway(['ledger', 'sync', '--ledger', address]);
      expect((await sync(url)).records).toMatchObject([{ remedy: expect.stringContaining('sslrootcert') }]);
      expect((await sync(`${url}&sslrootcert=${encodeURIComponent(file)}`)).records).toMatchObject([
        { sent: 0 },
      ]);
    });
  },
);
