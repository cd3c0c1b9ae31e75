import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { packagedTool } from '../../../../core/phone/android-tools.ts';
import { Phone } from '../../../../core/phone/phone.ts';
import { adbEnvironment, askAdb } from '../../../support/adb-server.ts';
import { failure } from '../../../support/failure.ts';
import { otherProcess } from '../../../support/other-process.ts';
import { freePort, listen } from '../../../support/ports.ts';
import { lacks } from '../../../support/programs.ts';
import { scratch } from '../../../support/scratch.ts';
import { addPhone, attached, closing, seen, startAdb, trackerOf } from './attached.ts';

const at = (port) => ({ host: '127.0.0.1', port });

function withEnvironment(values) {
  for (const [name, value] of Object.entries(values)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

/** Slipway then cannot start a server of its own, which nothing would stop. */
const withoutAdb = () => withEnvironment({ SLIPWAY_ADB: join(scratch(), 'adb') });

/** Stands in for a server with USB phones, which loopback cannot give the real one. */
async function serverListing(text) {
  const answer = (body) => `OKAY${Buffer.byteLength(body).toString(16).padStart(4, '0')}${body}`;
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .on('data', (request) => {
        if (String(request).endsWith('track-devices')) socket.write(answer(''));
        else socket.end(answer(String(request).endsWith('version') ? '0029' : text));
      }),
  );
  return at(await listen(closing(server)));
}

test('reads any serial and port, and tells missing permissions and twins apart', async () => {
  const address = await serverListing(
    [
      'aaa   device usb:1-2.3 product:mako model:Nexus_4 device:mako transport_id:1',
      'bbb   no permissions (user in plugdev group; are your udev rules wrong?); see [http://x.invalid] usb:1-4 transport_id:2',
      'ccc   offline usb:1-5 transport_id:3',
      'ccc   recovery usb:1-5 transport_id:4',
      'ddd   device usb:1-6 transport_id:5',
      'ddd   device usb:1-7 transport_id:6',
      'my device é device 2-1.4 product:a b model:c device:d transport_id:7',
      '(no serial number) recovery usb:336592896X transport_id:8',
      '10.0.0.2:5555 device product:e',
    ].join('\n'),
  );
  const phones = trackerOf([address]);
  await phones.start();
  expect(phones.list()).toMatchObject([
    { serial: 'aaa', state: 'booted', port: '1-2.3' },
    { serial: 'bbb', state: 'no-permissions', port: '1-4' },
    { serial: 'ccc', state: 'recovery' },
    { id: 'ddd@1-6', serial: 'ddd', state: 'booted' },
    { id: 'ddd@1-7', serial: 'ddd', state: 'booted' },
    { id: 'my device é', state: 'booted', port: '2-1.4' },
    { id: '(no serial number)@20-1', state: 'recovery' },
    { id: '10.0.0.2:5555', state: 'booted', port: undefined },
  ]);
  await expect(new Phone(phones, 'bbb').read(never())).rejects.toThrow(failure('no-permissions'));
  await expect(new Phone(phones, 'ddd').read(never())).rejects.toThrow(failure('duplicate-serial'));
});

test('says how to install adb where there is neither a server nor adb', async () => {
  withoutAdb();
  const phones = trackerOf([at(await freePort())]);
  await expect(phones.start()).rejects.toMatchObject({
    code: 'adb-missing',
    remedy: expect.stringContaining('apt install adb'),
  });
});

test.skipIf(!packagedTool('adb'))('starts the packaged adb where the computer has none', async () => {
  const port = await freePort();
  withEnvironment({ PATH: join(scratch(), 'empty'), ...adbEnvironment(scratch()) });
  const phones = trackerOf([at(port)]);
  onTestFinished(async () => {
    await phones.close();
    await askAdb(port, 'host:kill');
  });
  await phones.start();
  expect(await askAdb(port, 'host:version')).toMatch(/^[\da-f]{4}$/);
});

describe.skipIf(lacks('adb'))('through the real adb server', () => {
  test('phones come and go, and are told from one that has not allowed this computer', async () => {
    const { adb, handset, phones } = await attached();
    const locked = await addPhone(adb, { authorised: false, product: 'flo' });
    await seen(phones, locked, 'unauthorized');
    await expect(new Phone(phones, locked.serial).read(never())).rejects.toThrow(failure('unauthorized'));
    locked.authorise();
    await seen(phones, locked, 'booted');
    expect((await new Phone(phones, locked.serial).read(never())).product).toBe('flo');

    await handset.unplug();
    await seen(phones, handset, undefined);
    expect(phones.list().map(({ serial }) => serial)).toEqual([locked.serial]);
  });

  test('a server that restarts is found again, with its phones', async () => {
    const { adb, handset, phones, read } = await attached();
    const before = phones.find(handset.serial).connection;
    withoutAdb();
    await adb.stop();
    await seen(phones, handset, undefined);
    expect(phones.problem.code).toBe('adb-missing');
    await adb.resume();
    await seen(phones, handset, 'booted');
    expect([phones.problem, (await read()).installed.build]).toEqual([undefined, 7]);
    expect(phones.find(handset.serial).connection).not.toBe(before);
  });

  test('a server is started where none runs, and left running', async () => {
    const port = await freePort();
    withEnvironment(adbEnvironment(scratch()));
    onTestFinished(() => askAdb(port, 'host:kill').catch(() => {}));
    const phones = trackerOf([at(port)]);
    await phones.start();
    expect([phones.problem, phones.list()]).toEqual([undefined, []]);
    await phones.close();
    expect(await askAdb(port, 'host:version')).toMatch(/^[0-9a-f]{4}$/);
  });

  test('two servers give one list, and one going down leaves the other usable', async () => {
    const [first, second] = await Promise.all([startAdb(), startAdb()]);
    const [one, two] = [await addPhone(first, { product: 'flo' }), await addPhone(second)];
    const phones = trackerOf([first.address, second.address, first.address]);
    await phones.start();
    expect(phones.list()).toMatchObject([one, two].map(({ serial }) => ({ serial, state: 'booted' })));
    expect((await new Phone(phones, two.serial).read(never())).product).toBe('mako');

    withoutAdb();
    await second.stop();
    await seen(phones, two, undefined);
    expect(phones.problem.message).toContain(String(second.port));
    expect((await new Phone(phones, one.serial).read(never())).product).toBe('flo');
  });

  const VISITOR = `
    import { AdbTransport } from 'core/phone/adb/transport.ts';
    const phones = new AdbTransport([{ host: '127.0.0.1', port: Number(process.argv[1]) }], 300);
    await phones.start();
    const phone = phones.open(phones.list()[0], 'booted');
    const { stagingDir } = await phone.read(new AbortController().signal);
    console.log('ready');
    await process.stdin.toArray();
    const work = [
      phone.read(AbortSignal.timeout(1000)),
      stagingDir.push({ name: 'a', size: 1, chunks: [Buffer.alloc(1)] }, AbortSignal.timeout(1000)),
      phone.reboot('recovery', AbortSignal.timeout(1000)),
    ];
    await Promise.allSettled(work);
    await phones.close();`;

  test.each(['all is well', 'the phone hangs', 'the server hangs'])(
    'the process exits after close() where %s',
    async (state) => {
      const adb = await startAdb();
      const handset = await addPhone(adb);
      const visitor = otherProcess(VISITOR, [String(adb.port)]);
      expect(await visitor.nextLine()).toBe('ready');
      if (state === 'the phone hangs') handset.hang();
      if (state === 'the server hangs') adb.hang();
      visitor.child.stdin.end();
      expect(await visitor.status).toBe(0);
    },
  );
});
