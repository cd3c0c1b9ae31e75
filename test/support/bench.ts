import { join } from 'node:path';
import { adbEnvironment, AdbServer } from './adb-server.ts';
import { remove, temporaryFolder, writeFiles } from './files.ts';
import { compileCache } from './fixtures.ts';
import { NO_INSTALL_SERVICES } from './no-install-services.ts';
import { Phone, type PhoneOptions } from './phone/phone.ts';
import type { Command } from './reused/reused.ts';
import { askSlipway, runSlipway, startSlipway } from './slipway.ts';
import { DEVICE, type Track, Tree } from './tree/tree.ts';
import { WebServer } from './web-server.ts';

/** For `lacks(...BENCH_PROGRAMS)`. */
export const BENCH_PROGRAMS = ['adb', 'gpg', 'gpgv', 'tar', 'xz'];

/**
 * An adb server, a signed tree with no builds yet behind HTTPS, and an empty home, all on loopback.
 * Use it as `await using bench = await startBench()`.
 */
export async function startBench() {
  await using parts = new AsyncDisposableStack();
  const folder = parts.adopt(temporaryFolder('slipway é '), remove);
  const closing = <T extends { close(): unknown }>(part: T) =>
    parts.adopt(part, async () => void (await part.close()));
  const adb = closing(await AdbServer.start());
  const tree = await Tree.create(join(folder, 'tree'));
  const server = closing(await WebServer.start(tree.folder));
  writeFiles(folder, { 'ca.pem': server.certificate });

  const [home, ca] = [join(folder, 'home'), join(folder, 'ca.pem')];
  const env = {
    PATH: process.env.PATH,
    ...compileCache(),
    ...NO_INSTALL_SERVICES,
    ...adbEnvironment(adb.home),
    ANDROID_ADB_SERVER_PORT: String(adb.port),
    DBUS_SYSTEM_BUS_ADDRESS: process.env.DBUS_SYSTEM_BUS_ADDRESS,
    NODE_EXTRA_CA_CERTS: ca,
    SLIPWAY_HOME: home,
    SLIPWAY_SERVER: server.url,
    SLIPWAY_ARCHIVE_MASTER: tree.archiveMaster,
  };
  const owned = parts.move();

  /** A phone with build 1 of the default channel and the tree's root key, unless `options` say otherwise. */
  async function addPhone({
    build = 1,
    channel,
    device = DEVICE,
    ...options
  }: PhoneOptions & Track & { build?: number } = {}) {
    const system = tree.system(build, { channel, device });
    const phone = await Phone.start(adb, {
      system,
      product: device,
      archiveMaster: tree.archiveMaster,
      ...options,
    });
    return owned.adopt(phone, () => phone.close());
  }

  /** Starts `slipway ARGS --json` against this bench, in a new process. It is killed with the bench at the latest. */
  function start(args: string[], moreEnv: NodeJS.ProcessEnv = {}, wrapper?: string[]) {
    return owned.adopt(startSlipway(args, { ...env, ...moreEnv }, wrapper), async ({ child, done }) => {
      child.kill('SIGKILL');
      await Promise.allSettled([done]);
    });
  }

  const { signal } = owned.adopt(new AbortController(), (controller) => controller.abort());
  const slipway = (args: string[], moreEnv?: NodeJS.ProcessEnv) =>
    askSlipway(args, { ...env, ...moreEnv }, { signal });
  const text = (args: string[], moreEnv?: NodeJS.ProcessEnv, program?: Command['program']) =>
    runSlipway(args, { ...env, ...moreEnv }, folder, { signal, program });
  const close = () => owned.disposeAsync();
  return {
    folder,
    home,
    ca,
    env,
    adb,
    tree,
    server,
    addPhone,
    start,
    slipway,
    text,
    close,
    [Symbol.asyncDispose]: close,
  };
}
