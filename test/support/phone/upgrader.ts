import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isWithin, remove, writeFiles } from '../files.ts';
import { run } from '../run.ts';
import { resolveLinks, upgraderPath } from './disk.ts';
import type { Phone } from './phone.ts';

const VOUCHERS = {
  'image-master': 'archive-master',
  'image-signing': 'image-master',
  'device-signing': 'image-signing',
  blacklist: 'image-master',
};
const ONLY_AFTER_WIPE = ['factory_wipe', 'adb_onlock', 'default_password'];
const PROCESS = 'proc/200';

/** One run of recovery's upgrader. Like the real one, it checks nothing ahead and undoes nothing. */
export class Upgrader {
  readonly #phone: Phone;
  readonly #power: AbortSignal;
  readonly #applying: string;
  readonly #scratch: string;
  readonly #formatted = new Set<string>();
  readonly #used: string[] = [];
  #mounted = false;

  /** The run is visible on the phone from here on. */
  constructor(phone: Phone, power: AbortSignal) {
    const { disk, traits } = phone;
    this.#phone = phone;
    this.#power = power;
    this.#applying = join(disk.inbox, 'ubuntu_command.applying');
    this.#scratch = join(disk.root, 'tmp/system-image');
    fs.mkdirSync(this.#scratch);
    fs.renameSync(join(disk.inbox, 'ubuntu_command'), this.#applying);
    fs.writeFileSync(phone.logFile, 'System Image Upgrader for Ubuntu Touch\n');
    writeFiles(disk.root, { [`${PROCESS}/cmdline`]: `/bin/sh\0${upgraderPath(traits.old)}\0` });
  }

  /** Whether it got to the end. */
  async run() {
    const { disk, traits, runs } = this.#phone;
    // What follows the last line stateStream is never read.
    const lines = fs.readFileSync(this.#applying, 'utf8').split('\n').slice(0, -1);
    runs.push(lines);
    try {
      await this.#loadKeyring(join(disk.root, 'etc/system-image/archive-master.tar.xz'), 'trusted');
      for (const line of lines) {
        await this.#phone.onUpgrade?.(line);
        this.#power.throwIfAborted();
        await this.#obey(line.split(/[ \t]+/).filter(Boolean));
        await setTimeout(traits.stepMs, undefined, { signal: this.#power });
      }
      for (const path of [...this.#used, this.#applying]) remove(path);
      writeFiles(disk.data, { '.last_update': '' });
      this.#log('Done upgrading...');
      return true;
    } catch (error) {
      if (!this.#power.aborted) this.#log(error.message);
      return false;
    } finally {
      if (!this.#power.aborted) remove(join(disk.root, PROCESS));
    }
  }

  async #obey([verb = '', subject = '', signature = '']: string[]) {
    if (verb === 'format') return this.#format(subject);
    if (verb === 'enable' || verb === 'disable') return this.#setFlag(subject, verb === 'enable');
    if (verb === 'mount' || verb === 'unmount')
      return void (this.#mounted = verb === 'mount' && subject === 'system');
    if (verb !== 'load_keyring' && verb !== 'update') return this.#log(`Unknown command: ${verb}`);

    const paths = [subject, signature].map((name) => join(this.#phone.disk.inbox, basename(name)));
    if (!paths.every((path) => fs.statSync(path, { throwIfNoEntry: false })?.isFile())) {
      return this.#log(`Skipping missing file: ${subject}`);
    }
    this.#used.push(...paths);
    if (verb === 'update') return this.#update(paths[0]);
    this.#log(`Loading keyring: ${subject}`);
    await this.#loadKeyring(paths[0], 'signed');
  }

  #format(partition: string) {
    this.#log(`Formatting: ${partition}`);
    if (partition !== 'system' && partition !== 'data') return;
    remove(this.#phone.disk[partition]);
    fs.mkdirSync(this.#phone.disk[partition]);
    this.#formatted.add(partition);
  }

  #setFlag(name: string, on: boolean) {
    this.#log(`${on ? 'Enabling' : 'Disabling'}: ${name}`);
    if (ONLY_AFTER_WIPE.includes(name) && !this.#formatted.has('data'))
      throw new Error('Data was not formatted');
    const flag = join(this.#phone.disk.data, `.${basename(name).replaceAll('.', '_')}`);
    if (on) fs.writeFileSync(flag, '');
    else fs.rmSync(flag, { force: true });
  }

  async #loadKeyring(path: string, standing: 'trusted' | 'signed') {
    const [about, keys] = await Promise.all(
      ['keyring.json', 'keyring.gpg'].map((member) => run('tar', ['-xJOf', path, member])),
    ).catch(() => Promise.reject(new Error(`Invalid keyring: ${basename(path)}`)));
    const field = (name: string) => new RegExp(`^ {4}"${name}": "?([\\w-]+)`, 'm').exec(String(about))?.[1];
    if (Number(field('expiry')) < Date.now() / 1000 + this.#phone.traits.clockOffset) {
      throw new Error(`Keyring expired: ${basename(path)}`);
    }
    if (!field('type')) throw new Error(`Missing keyring type: ${basename(path)}`);
    if (standing === 'signed' && !(await this.#trusts(path, VOUCHERS[field('type')]))) {
      throw new Error(`Invalid signature: ${basename(path)}`);
    }
    fs.writeFileSync(join(this.#scratch, `${field('type')}.gpg`), keys);
  }

  async #trusts(path: string, type: string) {
    if (this.#phone.traits.skipsVerification) return true;
    if (!fs.existsSync(join(this.#scratch, `${type}.gpg`))) {
      this.#log(`Keyring doesn't exist: ${type}`);
      return false;
    }
    return (await this.#isSignedBy(path, type)) && !(await this.#isSignedBy(path, 'blacklist'));
  }

  async #isSignedBy(path: string, type: string) {
    const keyring = join(this.#scratch, `${type}.gpg`);
    const args = [
      '--homedir',
      this.#scratch,
      '--ignore-time-conflict',
      '--keyring',
      keyring,
      `${path}.asc`,
      path,
    ];
    return fs.existsSync(keyring) && run('gpgv', args).then(Boolean, () => false);
  }

  async #update(path: string) {
    if (!(await this.#trusts(path, 'device-signing')) && !(await this.#trusts(path, 'image-signing'))) {
      throw new Error('Invalid signature');
    }
    this.#log(`Applying update: ${basename(path)}`);
    const unpacked = fs.mkdtempSync(join(this.#scratch, 'unpacked-'));
    await run('tar', ['-xJf', path, '-C', unpacked, '--no-same-owner']);
    this.#power.throwIfAborted();
    const { system, folder } = this.#phone.disk;
    const has = (name: string) => fs.lstatSync(join(unpacked, name), { throwIfNoEntry: false });
    if (this.#mounted && has('removed')?.isFile()) {
      for (const name of fs.readFileSync(join(unpacked, 'removed'), 'utf8').split('\n')) {
        const doomed = join(folder, name);
        if (isWithin(system, resolveLinks(dirname(doomed)))) remove(doomed);
      }
    }
    if (this.#mounted && has('system')?.isDirectory()) merge(join(unpacked, 'system'), system, system);
    for (const spent of [unpacked, path]) remove(spent);
  }

  #log(line: string) {
    fs.appendFileSync(this.#phone.logFile, `${this.#phone.disk.asSeenByPhone(line)}\n`);
  }
}

/** Moves a tree over another. A link that would lead out of `system` is turned back into it. */
function merge(from: string, to: string, system: string) {
  const info = fs.lstatSync(from);
  if (!info.isDirectory() || !fs.lstatSync(to, { throwIfNoEntry: false })?.isDirectory()) remove(to);
  if (info.isDirectory()) {
    fs.mkdirSync(to, { recursive: true });
    for (const name of fs.readdirSync(from)) merge(join(from, name), join(to, name), system);
  } else if (info.isSymbolicLink() && !isWithin(system, resolve(dirname(to), fs.readlinkSync(from)))) {
    fs.symlinkSync(join(system, resolve(dirname(to).slice(system.length) || '/', fs.readlinkSync(from))), to);
  } else fs.renameSync(from, to);
}
