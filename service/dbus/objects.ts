import type { InterfaceDescriptor, Message, MessageBus, MethodDescriptor } from 'dbus-native';
import { Emitter } from '../../core/async/emitter.ts';
import { messageOf, problemOf } from '../../core/errors.ts';
import type { Log } from '../system-image/log.ts';
import { type Method, methodsOf } from './methods.ts';
import { type Backend, NAME, reasonOf, ROOT_PATH, type Signal, SIGNALS } from './protocol.ts';
import { toWire } from './wire.ts';

const METHOD_CALL = 1;

/** A backend's objects on a bus: it passes calls in, and signals out. */
export class Objects {
  readonly exitAsked = new Emitter();
  readonly #bus: MessageBus;
  readonly #backend: Backend;
  readonly #log: Log;
  readonly #interface: InterfaceDescriptor;
  /** With no prototype, since dbus-native looks a caller's member up in it. */
  readonly #handlers = Object.create(null) as Record<string, unknown>;
  /** Only these send signals, so that a client that matches on no path hears of its one phone once. */
  readonly #called = new Set([ROOT_PATH]);
  #children: readonly string[] = [];
  #openCalls = 0;
  #activeAt = performance.now();

  constructor(bus: MessageBus, backend: Backend, log: Log) {
    this.#bus = bus;
    this.#backend = backend;
    this.#log = log;
    const methods = Object.entries(methodsOf(backend));
    this.#interface = {
      name: NAME,
      methods: Object.fromEntries(methods.map(([name, method]) => [name, describe(method)])),
      signals: SIGNALS,
    };
    for (const [name, method] of methods) {
      this.#handlers[name] = (...args: unknown[]) => this.#answer(name, method, args.at(-1) as Message);
    }
    bus.connection.prependListener('message', (message: Message) => {
      // A caller may leave the interface out.
      if (message.type === METHOD_CALL) message.interface ??= NAME;
    });
    // Without a listener, a malformed call to one of the standard interfaces would end the process.
    bus.connection.on('handlerError', (error) => log.write('error', `A call failed: ${messageOf(error)}`));
    bus.exportInterface(this.#handlers, ROOT_PATH, this.#interface);
    backend.signalled.on(({ paths, signal }) => this.#send(paths, signal));
    backend.childrenChanged.on(() => this.#exportChildren());
    this.#exportChildren();
  }

  get isBusy(): boolean {
    return this.#openCalls > 0 || this.#backend.isBusy;
  }

  /** Since the last call or signal. */
  get quietMs(): number {
    return performance.now() - this.#activeAt;
  }

  #exportChildren(): void {
    const { children } = this.#backend;
    for (const path of this.#children) if (!children.includes(path)) this.#bus.unexportInterface(path);
    for (const path of children) this.#bus.exportInterface(this.#handlers, path, this.#interface);
    this.#children = children;
  }

  async #answer(name: string, method: Method, message: Message): Promise<unknown> {
    const { path = ROOT_PATH, signature = '', body = [] } = message;
    const [expected] = describe(method);
    if (signature !== expected) {
      throw busError(
        'org.freedesktop.DBus.Error.InvalidArgs',
        `${name} takes (${expected}), not (${signature}).`,
      );
    }
    this.#log.write('info', `${path}: ${name}(${listed(body)})`);
    this.#called.add(path);
    this.#openCalls++;
    try {
      const backend = this.#backend;
      const callee = { backend, updater: () => backend.updaterAt(path), exit: () => this.exitAsked.emit() };
      const result = await method.run(callee, ...(body as never[]));
      // To dbus-native, null is a reply with no body.
      return method.gives ? toWire(method.gives[1], result, name === 'GetSetting') : null;
    } catch (error) {
      this.#log.write('error', `${path}: ${name}: ${messageOf(error)}`);
      const code = problemOf(error).code.replace(/(?:^|-)(.)/g, (_, first: string) => first.toUpperCase());
      throw busError(`${NAME}.Error.${code}`, reasonOf(error));
    } finally {
      this.#openCalls--;
      this.#activeAt = performance.now();
    }
  }

  #send(paths: readonly string[], [name, ...args]: Signal): void {
    this.#activeAt = performance.now();
    if (!this.#bus.connection.stream.writable) return;
    const [signature] = SIGNALS[name];
    const body = args.map((value, at) => toWire(signature.charAt(at), value, name === 'SettingChanged'));
    const level = name === 'UpdateFailed' ? 'error' : name === 'UpdateProgress' ? 'debug' : 'info';
    for (const path of paths.filter((path) => this.#called.has(path))) {
      this.#log.write(level, `${path} sends ${name}(${listed(body)})`);
      this.#bus.sendSignal(path, NAME, name, signature, body);
    }
  }
}

function describe({ takes = {}, gives }: Method): MethodDescriptor {
  return [Object.values(takes).join(''), gives?.[1] ?? '', Object.keys(takes), gives ? [gives[0]] : []];
}

function listed(values: readonly unknown[]): string {
  return values.map((value) => JSON.stringify(value)).join(', ');
}

function busError(dbusName: string, message: string): Error {
  return Object.assign(new Error(String(toWire('s', message))), { dbusName });
}
