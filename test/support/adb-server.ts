import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { remove, temporaryFolder } from './files.ts';
import { freePort } from './ports.ts';

// Read once, since a test may hide adb from the code that it tests.
const { PATH } = process.env;

/** Sends one request to an adb server, and gives the text of its answer. */
export async function askAdb(port: number, request: string) {
  const socket = connect(port, '127.0.0.1');
  socket.write(request.length.toString(16).padStart(4, '0') + request);
  return Buffer.concat(await socket.toArray())
    .toString()
    .slice(8);
}

/** Keeps an adb server to its own home, and away from emulators, USB and the network as far as adb allows. */
export function adbEnvironment(home: string) {
  const off = { ADB_LOCAL_TRANSPORT_MAX_PORT: '0', ADB_EMU: '0', ADB_USB: '0', ADB_MDNS: '0' };
  return { HOME: home, TMPDIR: home, ...off };
}

/** The real adb server, on a port and with a home of its own. */
export class AdbServer {
  readonly host = '127.0.0.1';
  port = 0;
  readonly home = temporaryFolder('slipway-adb-');
  readonly #plugged = new Set<string>();
  #child: ChildProcess | undefined;
  #hung = false;

  static async start() {
    const server = new AdbServer();
    server.port = await freePort();
    await server.resume();
    return server;
  }

  get address() {
    return { host: this.host, port: this.port };
  }

  async plug(serial: string) {
    this.#plugged.add(serial);
    if (this.#child && !this.#hung) await askAdb(this.port, `host:connect:${serial}`);
  }

  async unplug(serial: string) {
    this.#plugged.delete(serial);
    if (!this.#child || this.#hung) return;
    await askAdb(this.port, `host:disconnect:${serial}`);
    // The server lets go a moment later, and until then would refuse the phone as already connected.
    while ((await askAdb(this.port, 'host:devices')).includes(`${serial}\t`)) await setTimeout(5);
  }

  /** It keeps its connections, and answers nothing more. */
  hang() {
    this.#child.kill('SIGSTOP');
    this.#hung = true;
  }

  /** Kills the server. Its phones stay on their cables. */
  async stop() {
    const child = this.#child;
    this.#child = undefined;
    this.#hung = false;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  /** Starts it again on the same port, where it finds its phones as it would on USB. */
  async resume() {
    const child = spawn('adb', ['-L', `tcp:${this.port}`, 'nodaemon', 'server'], {
      env: { PATH, ...adbEnvironment(this.home) },
      stdio: 'ignore',
    });
    const kill = () => child.kill('SIGKILL');
    process.once('exit', kill);
    child.once('exit', () => process.off('exit', kill));
    await once(child, 'spawn');
    while (!(await askAdb(this.port, 'host:version').catch(() => ''))) {
      if (child.exitCode !== null || child.signalCode) throw new Error(`adb cannot serve port ${this.port}`);
      await setTimeout(10);
    }
    this.#child = child;
    await Promise.all([...this.#plugged].map((serial) => this.plug(serial)));
  }

  async close() {
    await this.stop();
    remove(this.home);
  }
}
