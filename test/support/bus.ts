import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import dbus from 'dbus-native';
import { Emitter } from '../../core/async/emitter.ts';
import { never } from '../../core/async/wait.ts';
import { remove, temporaryFolder, writeFiles } from './files.ts';
import { startSlipway } from './slipway.ts';

export const BUS_PROGRAMS = ['dbus-daemon', 'dbus-send', 'gdbus'];
export const NAME = 'com.canonical.SystemImage';

const OPEN = `<policy context="default">
  <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
</policy>`;

/**
 * A dbus-daemon of its own, which `env` names as both the session and the system bus, beside an empty home.
 * It activates what `folder/services` holds. Use it as `await using bus = await startBus()`.
 */
export async function startBus({ policy = OPEN, moreEnv = {} as NodeJS.ProcessEnv } = {}) {
  await using parts = new AsyncDisposableStack();
  const folder = parts.adopt(temporaryFolder('slipway-bus-'), remove);
  // The policy's tests call as other users.
  chmodSync(folder, 0o755);
  const socket = join(folder, 'the bus');
  const address = `unix:path=${encodeURI(socket)}`;
  const env = {
    PATH: process.env.PATH,
    SLIPWAY_HOME: join(folder, 'home'),
    ...moreEnv,
    DBUS_SESSION_BUS_ADDRESS: address,
    DBUS_SYSTEM_BUS_ADDRESS: address,
  };
  const settings = `<listen>${address}</listen><servicedir>${folder}/services</servicedir>${policy}`;
  writeFiles(folder, { 'bus.conf': `<busconfig>${settings}</busconfig>`, 'services/.keep': '' });
  const daemon = spawn('dbus-daemon', [`--config-file=${folder}/bus.conf`, '--print-address'], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const stopped = once(daemon, 'exit');
  const stop = async () => void (daemon.kill(), await stopped);
  parts.defer(stop);
  await once(createInterface({ input: daemon.stdout }), 'line');

  const listener = parts.adopt(
    dbus.createClient({ socket }),
    ({ connection }) => void connection.stream.destroy(),
  );
  const heard: { path: string; signal: unknown[] }[] = [];
  const changed = new Emitter();
  let departures = 0;
  listener.connection.on('error', () => {});
  listener.connection.on('message', ({ interface: from, path, member, body = [] }) => {
    if (from === NAME) heard.push({ path, signal: [member, ...body] });
    if (member === 'NameOwnerChanged' && body[2] === '') departures++;
    changed.emit();
  });
  await listener.addMatch(`type='signal',interface='${NAME}'`);
  await listener.addMatch(`type='signal',member='NameOwnerChanged',arg0='${NAME}'`);
  const owned = parts.move();

  const exec = async (program: string, args: string[], as = {}) =>
    (await promisify(execFile)(program, args, { env: { ...env, LC_ALL: 'C.UTF-8' }, ...as })).stdout.trim();
  const gdbus = (verb: string, path: string, ...args: string[]) =>
    exec('gdbus', [verb, '--session', '--dest', NAME, '--object-path', path, ...args]);

  function object(path: string) {
    let read = 0;
    const unread = () =>
      heard
        .filter((one) => one.path === path)
        .map(({ signal }) => signal)
        .slice(read);
    const take = (count: number) => {
      const signals = unread().slice(0, count);
      read += signals.length;
      return signals;
    };
    /** Gives the reply as gdbus prints it. */
    const call = (method: string, ...args: (string | number)[]) =>
      gdbus('call', path, '--method', `${NAME}.${method}`, '--', ...args.map((arg) => JSON.stringify(arg)));
    return {
      call,
      introspect: () => gdbus('introspect', path),
      async information() {
        const pairs = (await call('Information')).matchAll(/'(\w+)': '([^']*)'/g);
        return Object.fromEntries([...pairs].map(([, key, value]) => [key, value]));
      },
      /** The signals not yet taken, up to the first of this name whose arguments satisfy `holds`. */
      async until(name: string, holds: (...args) => boolean = () => true) {
        const at = () => unread().findIndex(([member, ...args]) => member === name && holds(...args));
        if (await changed.until(() => at() >= 0, never(), 58_000)) return take(at() + 1);
        throw new Error(`No ${name} came after ${JSON.stringify(unread())}`);
      },
      /** The signals not yet taken. A reply cannot overtake a signal, so none that was sent is missed. */
      async rest() {
        const ping = { destination: NAME, path, interface: 'org.freedesktop.DBus.Peer', member: 'Ping' };
        await listener.invoke(ping);
        return take(Infinity);
      },
    };
  }

  /** Starts `slipway dbus ARGS`. It is ended with the bus at the latest. */
  function start(args: string[], more: NodeJS.ProcessEnv = {}) {
    return owned.adopt(startSlipway(['dbus', ...args], { ...env, ...more }), async ({ child, done }) => {
      child.kill();
      await Promise.allSettled([done]);
    });
  }

  return {
    folder,
    env,
    listener,
    exec,
    stop,
    start,
    object,
    service: object('/Service'),
    /** Like `start`, once the name is owned. */
    async serve(args: string[] = [], more?: NodeJS.ProcessEnv) {
      const command = start(args, more);
      await command.until(({ type }) => type === 'serving');
      return command;
    },
    /** Resolves once the name has been given up this many times. */
    departed: (times: number) => changed.until(() => departures >= times, never()),
    /** A folder for -C. */
    configuration(ini: string) {
      writeFiles(folder, { 'config.d/10_test.ini': ini });
      return join(folder, 'config.d');
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}
