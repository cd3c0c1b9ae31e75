import { SlipwayError } from '../errors.ts';
import type { Phone } from '../phone/phone.ts';
import type { Locks } from '../store/locks.ts';
import { msg } from '../text/message.ts';
import type { Services } from './context.ts';

/**
 * Keeps every other job, in any process with this home, off one phone. It holds each name that the phone may
 * be found under: its id, its port, where recovery may give another serial, and its machine id, for a second link.
 */
export class PhoneLock implements Disposable {
  readonly #locks: Locks;
  readonly #phone: Phone;
  readonly #held = new DisposableStack();
  readonly #names = new Map<string, Disposable>();

  constructor({ stores, phones }: Services, phone: Phone) {
    this.#locks = stores.locks;
    this.#phone = phone;
    // First, since the phone may be away for the job that holds it.
    this.#hold(`phone ${phone.id}`);
    this.#held.defer(phones.changed.on(() => phone.replaced && this.#release(`port ${phone.port}`)));
    this.#held.defer(phone.reconnected.on(() => this.take()));
  }

  /** Takes the names that the phone has now. Throws where another job has one. */
  take(): void {
    const { id, port, known } = this.#phone;
    this.#hold(`phone ${id}`);
    for (const name of this.#names.keys())
      if (name.startsWith('port ') && name !== `port ${port}`) this.#release(name);
    if (port !== undefined) this.#hold(`port ${port}`);
    const machineId = known.find((identity) => identity.machineId)?.machineId;
    if (machineId === undefined || this.#names.has(`machine ${machineId}`)) return;
    const byNetwork = `network machine ${machineId}`;
    // Phones on two USB ports are two phones, even where their image has a machine id built in.
    if (this.#locks.isHeld(port === undefined ? `machine ${machineId}` : byNetwork)) throw this.#busy();
    for (const name of [`machine ${machineId}`, ...(port === undefined ? [byNetwork] : [])])
      this.#names.set(name, this.#locks.share(name));
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
    for (const name of this.#names.keys()) this.#release(name);
  }

  #hold(name: string): void {
    const lock = this.#names.get(name) ?? this.#locks.tryLock(name);
    if (!lock) throw this.#busy();
    this.#names.set(name, lock);
  }

  #release(name: string): void {
    this.#names.get(name)?.[Symbol.dispose]();
    this.#names.delete(name);
  }

  #busy(): SlipwayError {
    return new SlipwayError(
      'busy',
      msg('Another job is working on {serial}.', { serial: this.#phone.serial }),
    );
  }
}

/** Whether a job of any process with this home is working on the phone. */
export function isHeldByJob(locks: Locks, { id, port }: Phone): boolean {
  return locks.isHeld(`phone ${id}`) || locks.isHeld(`port ${port}`);
}
