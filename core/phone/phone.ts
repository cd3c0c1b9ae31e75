import { createHash, randomBytes } from 'node:crypto';
import { Emitter } from '../async/emitter.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { list, msg } from '../text/message.ts';
import { type BootloaderInfo, readBootloader } from './bootloader.ts';
import { type Identity, recognise } from './identity.ts';
import { OtherPhones } from './other-phones.ts';
import { RestartWatch } from './restart-watch.ts';
import type { Mode, PhoneInfo, Probe, Session } from './session.ts';
import { Trace } from './trace.ts';
import type { AttachedPhone, PhoneTracker } from './tracker.ts';
import { modeOf, unreachable } from './transport.ts';

/** An answer of the phone, with the connection that gave it. */
export interface Connected {
  readonly session: Session;
  readonly connection: string;
}

export type Reading = PhoneInfo & Connected;
export type BootloaderReading = BootloaderInfo & Pick<Connected, 'connection'>;

/** For a phone to come back from a restart, while its port alone still shows which phone it is. */
const RESTART_MS = 60_000;

/**
 * One physical phone, followed through reboots and pulled cables. It is the phone that its name meant when
 * it was first read, and each new connection must show that it leads to that same phone.
 */
export class Phone {
  /** It was read on a new connection. */
  readonly reconnected = new Emitter();
  readonly trace = new Trace();
  /** Whether the station has a record of what was seen as another phone than this one. A job sets it. */
  isOnRecordAsOther: (seen: Identity) => boolean = () => false;
  readonly #tracker: PhoneTracker;
  readonly #name: string;
  /** As it was listed when it was named. */
  #first: AttachedPhone | undefined;
  #last: AttachedPhone | undefined;
  /** The last reading in each mode, the newest last. */
  #known: readonly Identity[] = [];
  /** The connection on which it was first read. */
  #firstRead: string | undefined;
  readonly #others = new OtherPhones();
  readonly #restarts: RestartWatch;
  #awaitsSystem = false;
  #newCacheId: string | undefined;
  /** The machine id that a wipe is about to renew. It still proves the phone, but another no longer disproves it. */
  #expiring: string | undefined;

  /** `name` is a serial, or an id from the tracker's list. */
  constructor(tracker: PhoneTracker, name: string) {
    this.#tracker = tracker;
    this.#name = name.trim();
    this.#restarts = new RestartWatch(tracker.changed, () => this.isConnected);
    this.#bind();
  }

  get id(): string {
    return this.#bind()?.id ?? this.#name;
  }

  get serial(): string {
    return this.#bind()?.serial ?? this.#name;
  }

  /** Where it was last seen. */
  get port(): string | undefined {
    return (this.#last ?? this.#bind())?.port;
  }

  get hasOwnSerial(): boolean {
    return this.#tracker.isOwnSerial(this.serial);
  }

  get known(): readonly Identity[] {
    return this.#known;
  }

  /** The id that its cache has, or is to get. It comes from the machine id, where there is one, to stay the same until then. */
  get cacheId(): string {
    const stored = this.#known.findLast(({ cacheId }) => cacheId)?.cacheId;
    const system = this.#known.find(({ machineId }) => machineId);
    const seed = system ? `${system.serial} ${system.machineId}` : randomBytes(16);
    return stored ?? (this.#newCacheId ??= createHash('sha256').update(seed).digest('hex').slice(0, 16));
  }

  /** Its connection or, while it has none, a new one that may turn out to be its own. */
  get attachment(): AttachedPhone | undefined {
    const current = this.#tracker.onConnection((this.#last ?? this.#bind())?.connection);
    if (current) return current;
    const candidates = this.#tracker.list().filter((attachment) => this.mayBe(attachment));
    return candidates.find(modeOf) ?? candidates[0];
  }

  /** The connection on which it was last read is still there. */
  get isConnected(): boolean {
    return this.#tracker.onConnection((this.#last ?? this.#bind())?.connection) !== undefined;
  }

  /** The connection that it had when it was named has ended: it was unplugged, or has restarted. */
  get hasLeftSinceNamed(): boolean {
    return this.#first !== undefined && !this.#tracker.onConnection(this.#first.connection);
  }

  /** It is away, and another phone has its port or its serial. */
  get replaced(): boolean {
    const standsIn = ({ port, connection }: AttachedPhone): boolean =>
      this.#others.isRejected(connection) || (port !== undefined && port === this.port);
    return !this.attachment && this.#tracker.list().some(standsIn);
  }

  /** It is away, and only a person can tell whether the phone on its port is this one. */
  get doubted(): AttachedPhone | undefined {
    if (this.attachment) return undefined;
    return this.#tracker.list().find(({ connection }) => this.#others.isDoubted(connection));
  }

  /** A person has said that this connection leads to this phone. */
  confirm(connection: string): void {
    this.#others.confirm(connection);
  }

  /** False where a connection is known to be another phone's. */
  mayBe({ connection, serial, port }: AttachedPhone): boolean {
    const last = this.#last ?? this.#bind();
    if (!last || this.#others.has(connection)) return false;
    if (connection === last.connection || this.#others.isConfirmed(connection)) return true;
    const samePort = port !== undefined && port === last.port;
    const sameSerial = serial === last.serial || this.#known.some((identity) => identity.serial === serial);
    if (this.#tracker.isOwnSerial(serial) && (sameSerial || this.#others.hasSerial(serial)))
      return sameSerial;
    // Nothing was read that could prove it. Allowing this computer makes a new connection, though.
    if (this.#known.length === 0)
      return sameSerial && samePort && !modeOf(last) && last.state !== 'bootloader';
    if (this.#restarts.state && last.port !== undefined) return samePort;
    return sameSerial;
  }

  read(signal: AbortSignal): Promise<Reading> {
    return this.#ask((session) => session.read(signal));
  }

  /** Reads it in whatever mode it is in, its bootloader too. */
  async readAnyMode(signal: AbortSignal): Promise<Reading | BootloaderReading> {
    for (let attachment = this.attachment; attachment?.state === 'bootloader'; attachment = this.attachment) {
      const info = await readBootloader(this.#tracker.openBootloader(attachment, this.trace), signal);
      // Its product may be the name of a chip, which would disprove the phone in every other mode.
      if (this.#accept(attachment, info.mode, { hardwareSerial: info.hardwareSerial, installed: {} }))
        return { ...info, connection: attachment.connection };
    }
    return this.read(signal);
  }

  /** Its connection, where it is in a recovery that waits for a package. Such a recovery shows only its serial. */
  findSideload(): AttachedPhone | undefined {
    const { attachment } = this;
    if (!attachment?.awaitsSideload) return undefined;
    return this.#accept(attachment, 'recovery', { installed: {} }) ? attachment : undefined;
  }

  probe(signal: AbortSignal): Promise<Probe & Connected> {
    return this.#ask((session) => session.probe(signal));
  }

  /** Waits for a connection that can be read, in `mode` if one is given. Reading it tells whether it is this phone's. */
  waitFor(mode: Mode | undefined, signal: AbortSignal, timeoutMs: number): Promise<boolean> {
    const there = (): boolean => {
      const now = modeOf(this.attachment);
      return mode ? now === mode : now !== undefined;
    };
    return this.#tracker.changed.until(there, signal, timeoutMs);
  }

  /** Until this is disposed of, the phone is followed on its port, if it is back in time and nothing speaks against it. */
  expectRestart(withinMs = RESTART_MS): Disposable {
    return this.#restarts.expect(withinMs);
  }

  /** Until this is disposed of, the phone waits for its new system. One that starts Ubuntu Touch may be another. */
  expectNoSystem(): Disposable {
    this.#awaitsSystem = true;
    return { [Symbol.dispose]: () => void (this.#awaitsSystem = false) };
  }

  /** A wipe renews the machine id. */
  expectWipe(): void {
    this.#newCacheId = this.cacheId;
    this.#expiring ??= this.#known.find(({ machineId }) => machineId)?.machineId;
    this.#known = this.#known.map((identity) => ({ ...identity, machineId: undefined }));
  }

  /** A first install changes all that adb tells of a phone, so only its serials and its port still count. */
  expectNewSystem(): void {
    this.#newCacheId = this.cacheId;
    this.#known = this.#known.map(({ mode, serial, hardwareSerial, ownSerial, port }) => ({
      mode,
      serial,
      hardwareSerial,
      ownSerial: ownSerial && mode !== 'booted' && mode !== 'recovery',
      port,
    }));
  }

  /** The cache that was last read has been given this id. */
  noteCacheId(cacheId: string): void {
    this.#known = this.#known.map((one, at, { length }) => (at === length - 1 ? { ...one, cacheId } : one));
  }

  /** Why it cannot be read now. */
  whyUnreachable(): SlipwayError {
    const twins = this.#bind() ? [] : this.#tracker.named(this.#name);
    if (twins.length > 1) {
      return new SlipwayError(
        'duplicate-serial',
        msg('{count} attached phones have the serial {name}: {twins}.', {
          count: twins.length,
          name: this.#name,
          twins: list(
            twins.map(({ id }) => id),
            'and',
          ),
        }),
      );
    }
    if (!this.replaced) return unreachable(this.serial, this.attachment);
    return new SlipwayError(
      'disconnected',
      msg(
        '{serial} is not attached. A phone is in its place, but nothing shows that it is the same one, so it was left alone.',
        { serial: this.serial },
      ),
      { remedy: remedyFor('disconnected', 'otherPhone') },
    );
  }

  /** A name may be given before its phone is listed. */
  #bind(): AttachedPhone | undefined {
    return (this.#first ??= this.#tracker.find(this.#name));
  }

  async #ask<T extends Probe>(ask: (session: Session) => Promise<T>): Promise<T & Connected> {
    for (let attachment = this.attachment; attachment && modeOf(attachment); attachment = this.attachment) {
      const { connection } = attachment;
      const session = this.#tracker.open(attachment, this.trace);
      const answer = await ask(session);
      if (this.#accept(attachment, session.mode, answer)) return { ...answer, session, connection };
    }
    throw this.whyUnreachable();
  }

  /** Takes a connection for this phone's, or else notes it as another's. */
  #accept(
    attachment: AttachedPhone,
    mode: Identity['mode'],
    { product, cacheId, installed, hardwareSerial: given }: Omit<Probe, 'upgrader'>,
  ): boolean {
    const { serial, port, connection } = attachment;
    const { device } = installed;
    const notYetWiped = this.#expiring !== undefined && installed.machineId === this.#expiring;
    const machineId = notYetWiped ? undefined : installed.machineId;
    const ownSerial = this.#tracker.isOwnSerial(serial);
    const hardwareSerial = given && this.#tracker.isOwnSerial(given) ? given : undefined;
    const seen: Identity = {
      mode,
      serial,
      ownSerial,
      hardwareSerial,
      port,
      product,
      device,
      machineId,
      cacheId,
    };
    const isNew = connection !== this.#last?.connection;
    const before = this.#known.find((identity) => identity.mode === mode);
    // A recovery shows the id only once its cache is mounted, which may be long after it connected.
    const showsId = before?.cacheId === undefined && cacheId !== undefined;
    // fastboot is only asked now and then, so it may miss a change between two phones that share a serial.
    const hasChanged =
      before?.hardwareSerial !== undefined &&
      (hardwareSerial ?? before.hardwareSerial) !== before.hardwareSerial;
    const needsProof = this.#known.length > 0 && (isNew || showsId || hasChanged) && !notYetWiped;
    if (needsProof) {
      const verdict = recognise(this.#known, seen, {
        restart: isNew ? this.#restarts.state : 'recent',
        // An id that shows late on its first connection leads to its own record.
        isOnRecord: connection !== this.#firstRead && this.isOnRecordAsOther(seen),
        hasOtherSystem: this.#awaitsSystem && installed.build !== undefined,
      });
      if (verdict === 'other' || (verdict === 'doubtful' && !this.#others.isConfirmed(connection))) {
        this.#others.reject(connection, verdict === 'doubtful');
        if (!isNew) this.#last = { ...attachment, connection: '' };
        return false;
      }
    }

    // An id from before the first reading is random, and nobody else would find the phone's record by it.
    if (this.#known.length === 0) this.#newCacheId = undefined;
    const kept = cacheId === undefined ? { ...seen, cacheId: before?.cacheId } : seen;
    this.#known = [...this.#known.filter((identity) => identity !== before), kept];
    this.#last = attachment;
    this.#firstRead ??= connection;
    this.#restarts.update();
    if (this.#tracker.onConnection(connection)) this.#others.noteNeighbours(attachment, this.#tracker.list());
    if (isNew) this.reconnected.emit();
    return true;
  }
}
