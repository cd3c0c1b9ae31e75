import { Emitter } from '../async/emitter.ts';
import { abortable } from '../async/wait.ts';
import type { Problem } from '../errors.ts';
import type { Bootloader } from './bootloader.ts';
import { isPlaceholder } from './identity.ts';
import type { Session } from './session.ts';
import type { Trace } from './trace.ts';
import {
  type AdbTarget,
  type Attachment,
  type Bootloaders,
  modeOf,
  type Sideload,
  type Transport,
  unreachable,
} from './transport.ts';

export interface AttachedPhone extends Attachment {
  /** Names it among the attached phones: its serial or, where that is not its own, `SERIAL@PORT`. */
  readonly id: string;
}

/** The connections of every transport, as one list. */
export class PhoneTracker {
  readonly changed = new Emitter();
  readonly #transports: readonly Transport[];
  /** Serials that two phones were seen to have at once. */
  readonly #shared = new Set<string>();
  #attached = new Map<string, { phone: AttachedPhone; transport: Transport }>();
  #list: readonly AttachedPhone[] = [];

  constructor(...transports: Transport[]) {
    this.#transports = transports;
    for (const { changed } of transports) changed.on(() => this.#gather());
  }

  /** Why phones cannot be seen at the moment, where that is so. */
  get problem(): Problem | undefined {
    return this.#transports.find(({ problem }) => problem)?.problem;
  }

  get bootloaders(): Bootloaders | undefined {
    return this.#transports.find(({ bootloaders }) => bootloaders)?.bootloaders;
  }

  /** Phones in their bootloader are listed only from now on, so that an update never runs fastboot. */
  async watchBootloaders(): Promise<void> {
    await this.bootloaders?.watch();
  }

  /** Begins to watch, and resolves with the first list. Where it throws, it keeps trying all the same. */
  async start(): Promise<void> {
    await Promise.all(this.#transports.map((transport) => transport.start()));
  }

  /** Starts, and gives a first phone `timeoutMs` to show: a new adb server takes a moment to find them. */
  async awaitAny(signal: AbortSignal, timeoutMs: number): Promise<boolean> {
    await abortable(this.start(), signal);
    return this.changed.until(() => this.#list.length > 0, signal, timeoutMs);
  }

  list(): readonly AttachedPhone[] {
    return this.#list;
  }

  /** The phones that a serial or a `SERIAL@PORT` names. */
  named(name: string): AttachedPhone[] {
    const wanted = name.trim();
    return this.#list.filter((phone) => phone.serial === wanted || longIdOf(phone) === wanted);
  }

  /** The phone with this name, where there is exactly one. */
  find(name: string): AttachedPhone | undefined {
    const [phone, another] = this.named(name);
    return another ? undefined : phone;
  }

  onConnection(connection: string | undefined): AttachedPhone | undefined {
    return connection === undefined ? undefined : this.#attached.get(connection)?.phone;
  }

  isOwnSerial(serial: string): boolean {
    return !isPlaceholder(serial) && !this.#shared.has(serial);
  }

  open({ connection, serial }: Attachment, trace?: Trace): Session {
    const found = this.#attached.get(connection);
    const mode = modeOf(found?.phone);
    if (!found || !mode) throw unreachable(serial, found?.phone);
    return found.transport.open(found.phone, mode, trace);
  }

  adbTargetOf(connection: string): AdbTarget | undefined {
    return this.#attached.get(connection)?.transport.adbTargetOf?.(connection);
  }

  openBootloader({ connection, serial }: Attachment, trace: Trace): Bootloader {
    const found = this.#attached.get(connection);
    if (!found?.transport.bootloaders) throw unreachable(serial, undefined);
    return found.transport.bootloaders.openBootloader(found.phone, this.isOwnSerial(serial), trace);
  }

  sideload(
    { connection, serial }: Attachment,
    offer: Sideload,
    trace: Trace,
    signal: AbortSignal,
  ): Promise<boolean> {
    const found = this.#attached.get(connection);
    if (!found?.transport.sideload) throw unreachable(serial, undefined);
    return found.transport.sideload(found.phone, offer, trace, signal);
  }

  async close(): Promise<void> {
    await Promise.all(this.#transports.map((transport) => transport.close()));
  }

  #gather(): void {
    const all = this.#transports.flatMap((transport) =>
      transport.list().map((attachment) => ({ attachment, transport })),
    );
    const listed = all.filter(
      ({ attachment }) => !all.some((other) => hasLeftFor(attachment, other.attachment)),
    );
    const live = listed.map(({ attachment }) => attachment).filter(({ state }) => state !== 'offline');
    const bySerial = Map.groupBy(live, ({ serial }) => serial);
    for (const [serial, { length }] of bySerial) if (length > 1) this.#shared.add(serial);
    // A phone that has just rebooted can linger as an offline entry beside its new one.
    const lingers = ({ state, serial, port }: Attachment): boolean =>
      state === 'offline' &&
      live.some((other) => (port ? other.port === port : other.serial === serial && !other.port));
    this.#attached = new Map(
      listed
        .filter(({ attachment }) => !lingers(attachment))
        .map(({ attachment, transport }) => {
          const id = this.isOwnSerial(attachment.serial) ? attachment.serial : longIdOf(attachment);
          return [attachment.connection, { phone: { ...attachment, id }, transport }];
        }),
    );
    this.#list = [...this.#attached.values()].map(({ phone }) => phone);
    this.changed.emit();
  }
}

/** fastboot's list is a moment old, so it may still hold a phone that adb has. A change of speed changes the bus. */
function hasLeftFor(listed: Attachment, other: Attachment): boolean {
  if (listed.state !== 'bootloader' || other.state === 'bootloader' || other.state === 'offline')
    return false;
  if (listed.port !== undefined && listed.port === other.port) return true;
  const [from, to] = [listed, other].map(({ port }) => port?.replace(/^.*-/, ''));
  return listed.serial === other.serial && !isPlaceholder(listed.serial) && (!from || !to || from === to);
}

function longIdOf({ serial, port, connection }: Attachment): string {
  return `${serial}@${port ?? connection}`;
}
