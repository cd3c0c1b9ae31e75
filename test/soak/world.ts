import { AsyncLocalStorage } from 'node:async_hooks';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { never } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { Stores } from '../../core/home/stores.ts';
import { PhoneMonitor } from '../../core/monitor/phone-monitor.ts';
import { isPlaceholder } from '../../core/phone/identity.ts';
import { PRACTICE_MODELS } from '../../core/practice/channel.ts';
import { PracticePhones } from '../../core/practice/phones.ts';
import { watchPracticeUsb } from '../../core/practice/usb.ts';
import { Station } from '../../core/station/station.ts';
import { FAULTS } from './faults.ts';
import { LEDGER_TIMINGS, openSharedLedger } from './shared-ledger.ts';

const PACE = { msPerKiB: 0, bootMs: 15, commandMs: 2 };
/** How often a run is looked at depends on this computer's speed, so `probe` is no step. */
const REQUESTS = [
  'read',
  'rootKeyring',
  'reboot',
  'inspect',
  'prepare',
  'clear',
  'push',
  'readBack',
  'commit',
  'run',
  'powerOff',
];
/** Those to the data partition. `task` is left out for the same reason. */
const DATA_REQUESTS = ['mount', 'unmount', 'device', 'list', 'remove', 'empty', 'write', 'start', 'pack'];

const current = new AsyncLocalStorage();

// The cache writes through file handles, and many worlds share this process.
{
  await using handle = await open(import.meta.filename);
  const prototype = Object.getPrototypeOf(handle);
  const { appendFile } = prototype;
  prototype.appendFile = function (...words) {
    if (!current.getStore()?.diskIsFull) return appendFile.apply(this, words);
    return Promise.reject(Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' }));
  };
}

/** One phone, and one station with a home of its own, between which each step can meet a fault. */
export class World {
  /** The steps so far, such as `push 2`. */
  steps = [];
  /** The faults that have yet to strike. */
  faults;
  /** A phone that took the place of `phone`, while it is there. */
  stranger;
  strangers = [];
  /** The running job, and the requests that it has sent to `phone`. */
  job;
  requests = [];
  killed = false;
  diskIsFull = false;
  networkIsDown = false;
  savingFails = false;
  damages = 0;
  /** The shared ledger, where a fault needs one. */
  ledger;
  /** What the window shows, in a story that has one. It ends with its station. */
  monitor;
  /** The order of a job that has reached `phone`, until a job has ended well. */
  openOrder;
  /** The key of the record that the first such job kept of it. */
  firstKey;
  /** Called after every step. */
  onStep = () => {};
  #channel;
  #home;
  #phones;
  #station;
  #timings = {};
  #pending = [];
  #hasWindow;

  static async open(channel, start, faults) {
    const world = new World(channel, await mkdtemp(join(tmpdir(), 'slipway-soak-')), start, faults);
    if (faults.some(({ fault }) => FAULTS[fault].shared)) world.ledger = await openSharedLedger();
    return world;
  }

  constructor(channel, home, { build, android, traits, window }, faults) {
    this.#hasWindow = window;
    this.#channel = channel;
    this.#home = home;
    this.faults = [...faults];
    const phones = (this.#phones = new PracticePhones(channel.root, PACE));
    this.phone = phones.handset(phones.add({ build, android }, traits));
    this.phone.onUpgrade = () => this.#step('line');
    this.phone.onUnpack = () => this.#step('unpack');
    this.phone.onUpgraded = () => this.#step('upgraded');
    this.phone.onUpgradeByHand = () => this.#step('wipe');
    this.phone.onErase = (share) => (share * 4) % 1 === 0 && this.#step('erase');
    this.phone.bootloader.onWrite = () => this.#step('write');
    for (const name of ['open', 'openBootloader']) {
      const open = phones[name].bind(phones);
      phones[name] = (attachment, trace) => {
        const isOwn = this.phone.attachments.some(({ connection }) => connection === attachment.connection);
        // The window's readings are no steps of a job.
        const isOfJob = this.job?.isRunning && trace === this.job.phone.trace;
        return this.#intercept(open(attachment), isOwn && isOfJob);
      };
    }
    // The phones outlive each station.
    phones.close = async () => {};
  }

  get station() {
    return (this.#station ??= this.#openStation());
  }

  start(order, timings) {
    Object.assign(this.#timings, timings);
    const { settings } = this.station.stores;
    for (const key of ['boot_timeout', 'upgrade_boot_timeout', 'recovery_timeout'])
      settings.set(key, String(timings.timeoutSeconds));
    this.requests = [];
    const name =
      this.phone.attachments.length > 0
        ? `${this.phone.serial}@${this.phone.port}`
        : this.phone.traits.serial;
    return current.run(this, () => this.station.start(name, order));
  }

  /** From here on the station reaches neither its phone nor its disk. */
  kill() {
    this.killed = true;
    this.#closeWindow();
    this.job.cancel();
  }

  /** Puts another phone with the same serial in its place, as much like it as can still be told apart. */
  swap(mode) {
    const { known } = this.job.phone;
    // Until the first reading, consent belongs to no phone yet.
    if (this.stranger || known.length === 0) return;
    // The limits are in docs/recoveries.md.
    const withId = known.filter(({ cacheId }) => cacheId);
    // Before its recovery, a first install has only serials and the port to go by.
    const bySerial = withId.length === 0 && this.job.order.kind === 'install';
    const model = withId.length > 0 || bySerial ? this.phone.traits.product : PRACTICE_MODELS[1];
    const port = withId.some((identity) => identity.mode === mode) ? this.phone.port : '3-1';
    const own = this.phone.traits.serial;
    const serial = bySerial && !isPlaceholder(own) ? 'STRANGER' : own;
    void this.phone.setPlugged(false);
    const start = { booted: { build: 3 }, recovery: { build: 0 }, bootloader: { android: 'bootloader' } }[
      mode
    ];
    const id = this.#phones.add({ model, ...start }, { port, serial });
    this.stranger = this.#phones.handset(id);
    this.strangers.push(this.stranger);
  }

  /** Waits until the window has read what is attached, and has followed to its end any run that it found. */
  async settleWindow(timeoutMs) {
    if (!this.#hasWindow || this.killed) return;
    const { station } = this;
    const { monitor } = this;
    await monitor.ready;
    const isRead = () => station.jobs.length === 0 && monitor.view.phones.every(({ checking }) => !checking);
    const hasSettled = await monitor.changed.until(() => this.killed || isRead(), never(), timeoutMs);
    if (!hasSettled && !this.killed) throw new Error('the window does not come to rest');
  }

  later(work) {
    this.#pending.push(work);
  }

  /** What a person does after a failure, short of touching the phone's keys. */
  async mend() {
    await Promise.all(this.#pending.splice(0));
    if (this.killed) await this.#closeStation();
    if (this.stranger) this.#phones.remove(this.stranger.id);
    this.ledger?.set('up');
    await this.phone.setPlugged(true);
    Object.assign(this, { killed: false, diskIsFull: false, networkIsDown: false, savingFails: false });
    Object.assign(this, { stranger: undefined, damages: 0 });
  }

  async [Symbol.asyncDispose]() {
    this.faults = [];
    await this.#closeStation();
    this.ledger?.[Symbol.dispose]();
    await Promise.all(this.#phones.handsets.map((handset) => handset.switchOff()));
    await rm(this.#home, { recursive: true, force: true });
  }

  #closeWindow() {
    this.monitor?.[Symbol.dispose]();
    this.monitor = undefined;
  }

  async #closeStation() {
    this.#closeWindow();
    await this.#station?.[Symbol.asyncDispose]();
    this.#station = undefined;
  }

  async #step(name, work = () => {}, subject = undefined) {
    const step = `${name} ${this.steps.filter((done) => done.startsWith(`${name} `)).length + 1}`;
    this.steps.push(step);
    const striking = this.faults.filter(({ at }) => at === step).map(({ fault }) => FAULTS[fault]);
    this.faults = this.faults.filter(({ at }) => at !== step);
    try {
      for (const fault of striking) void fault.before?.(this, subject);
      const answer = await work();
      for (const fault of striking) void fault.after?.(this, subject);
      return answer;
    } finally {
      this.onStep();
    }
  }

  #intercept(session, isOwn, [steps, prefix] = [REQUESTS, '']) {
    const unlessKilled = () => {
      if (this.killed) throw new SlipwayError('disconnected', 'The station is dead.');
    };
    const proxy = new Proxy(session, {
      get: (_, name) => {
        if (name === 'data') return this.#intercept(session.data, isOwn, [DATA_REQUESTS, 'data-']);
        if (typeof session[name] !== 'function') return session[name];
        return async (...words) => {
          unlessKilled();
          const request = async () => {
            const answer = await session[name](...words);
            if (isOwn) this.requests.push(prefix + name);
            return answer;
          };
          const answer = await (isOwn && steps.includes(name)
            ? this.#step(prefix + name, request, words[0])
            : request());
          unlessKilled();
          return answer?.stagingDir ? { ...answer, stagingDir: proxy } : answer;
        };
      },
    });
    return proxy;
  }

  #openStation() {
    const stores = new Stores(this.#home, this.ledger?.url, LEDGER_TIMINGS);
    const { database, ledger } = stores;
    const run = database.run.bind(database);
    database.run = (...words) => {
      if (!this.diskIsFull && !this.killed) return run(...words);
      throw Object.assign(new Error('database or disk is full'), { code: 'ERR_SQLITE_ERROR', errcode: 13 });
    };
    for (const name of ['begin', 'save']) {
      const write = ledger.history[name].bind(ledger.history);
      ledger.history[name] = (...words) =>
        this.#step('record', () => {
          if (this.savingFails) throw new SlipwayError('host-storage', 'The ledger does not answer.');
          return write(...words);
        });
    }
    const station = new Station({
      stores,
      phones: this.#phones,
      server: { address: this.#channel.folder, archiveMaster: this.#channel.rootPath },
      recipes: this.#channel.recipes,
      timings: this.#timings,
      wrapSource: (source) => this.#throughNetwork(source),
    });
    station.started.on((job) => (this.job = job));
    if (this.#hasWindow) {
      stores.settings.set('auto_download', '0');
      this.monitor = new PhoneMonitor(station, watchPracticeUsb(this.#phones));
    }
    return station;
  }

  #throughNetwork(source) {
    const reach = () => {
      if (this.networkIsDown) throw new SlipwayError('network', 'The server cannot be reached.');
    };
    const download = () => this.#step('download', reach);
    const isDamaged = () => this.damages > 0 && this.damages--;
    return {
      address: source.address,
      lacks: (file) => source.lacks(file),
      close: () => source.close(),
      document: async (...words) => {
        const fetch = () => reach() ?? source.document(...words);
        return this.job?.isRunning ? this.#step('fetch', fetch) : fetch();
      },
      async *payload(...words) {
        await download();
        for await (const chunk of source.payload(...words)) {
          reach();
          if (isDamaged()) chunk[0] ^= 1;
          yield chunk;
        }
      },
    };
  }
}
