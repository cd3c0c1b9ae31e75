import { createHash } from 'node:crypto';
import { tarEntries } from '../archive/tar.ts';
import { unxz } from '../archive/xz.ts';
import { collect } from '../async/collect.ts';
import { Memo } from '../async/memo.ts';
import { MiB } from '../limits.ts';
import { COMMAND_FILE } from '../phone/phone.ts';
import { expiresBy, type Keyring, readKeyring } from '../trust/keyring.ts';
import { verifyBytes } from '../trust/signature.ts';

/** A practice phone's partitions, each as files by path. */
export interface Storage {
  readonly system: Map<string, Buffer>;
  readonly data: Set<string>;
  readonly inbox: Map<string, Buffer>;
  log: string;
}

export interface UpgraderSetting {
  readonly root: Buffer;
  /** Awaited after each command. */
  readonly step: () => Promise<void>;
  /** Asked before each payload is unpacked: a line to log and stop at. */
  readonly fault: () => string | undefined;
}

export const APPLYING_FILE = `${COMMAND_FILE}.applying`;

const SIGNERS: Record<string, string> = {
  'image-master': 'archive-master',
  'image-signing': 'image-master',
  'device-signing': 'image-signing',
};

// A hundred phones are given the same files, so answers are shared by content.
const KEEP_MS = 60_000;
const keyrings = new Memo<Keyring>(KEEP_MS);
const verdicts = new Memo<boolean>(KEEP_MS);
const contents = new Memo<Map<string, Buffer>>(KEEP_MS);

class Stop extends Error {}

/** Obeys `ubuntu_command` as a recovery does: it formats before it checks, skips what is missing, and undoes nothing. */
export class Upgrader {
  readonly #storage: Storage;
  readonly #setting: UpgraderSetting;
  readonly #trusted = new Map<string, Keyring>();
  readonly #used: string[] = [];
  #wiped = false;
  #mounted = false;

  constructor(storage: Storage, setting: UpgraderSetting) {
    this.#storage = storage;
    this.#setting = setting;
  }

  /** Whether it ran to the end. */
  async run(): Promise<boolean> {
    const { inbox } = this.#storage;
    const script = inbox.get(COMMAND_FILE) ?? Buffer.alloc(0);
    inbox.delete(COMMAND_FILE);
    inbox.set(APPLYING_FILE, script);
    this.#storage.log = 'Practice recovery: reading the command file\n';
    try {
      this.#trusted.set('archive-master', await keyringIn(this.#setting.root));
      for (const line of script.toString().split('\n').slice(0, -1)) {
        await this.#obey(line.split(' '));
        await this.#setting.step();
      }
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      this.#say(error.message);
      return false;
    }
    for (const name of [...this.#used, APPLYING_FILE]) inbox.delete(name);
    this.#say('Done upgrading...');
    return true;
  }

  async #obey([verb, subject = '', signatureName = '']: string[]): Promise<void> {
    const { inbox, system, data } = this.#storage;
    if (verb === 'mount' || verb === 'unmount') this.#mounted = verb === 'mount';
    else if (verb === 'format') {
      this.#say(`Formatting: ${subject}`);
      (subject === 'data' ? data : system).clear();
      this.#wiped ||= subject === 'data';
    } else if (verb === 'enable') {
      this.#say(`Enabling: ${subject}`);
      if (!this.#wiped && !['developer_mode', 'mtp'].includes(subject))
        throw new Stop(`${subject} needs a wipe`);
      data.add(subject);
    } else {
      const [file, signature] = [inbox.get(subject), inbox.get(signatureName)];
      if (!file || !signature) return this.#say(`Skipping missing file: ${subject}`);
      this.#used.push(subject, signatureName);
      await (verb === 'update'
        ? this.#update(subject, file, signature)
        : this.#loadKeyring(subject, file, signature));
    }
  }

  async #loadKeyring(name: string, file: Buffer, signature: Buffer): Promise<void> {
    this.#say(`Loading keyring: ${name}`);
    const keyring = await keyringIn(file).catch(() => Promise.reject(new Stop(`Invalid keyring: ${name}`)));
    if (expiresBy(keyring, Date.now() / 1000)) throw new Stop(`Keyring expired: ${name}`);
    if (!(await this.#trusts([SIGNERS[keyring.type] ?? ''], file, signature)))
      throw new Stop(`Invalid signature: ${name}`);
    this.#trusted.set(keyring.type, keyring);
  }

  async #update(name: string, file: Buffer, signature: Buffer): Promise<void> {
    const { system, inbox } = this.#storage;
    if (!(await this.#trusts(['device-signing', 'image-signing'], file, signature)))
      throw new Stop('Invalid signature');
    this.#say(`Applying update: ${name}`);
    const fault = this.#setting.fault();
    if (fault) throw new Stop(fault);
    const members = this.#mounted
      ? await contents.get(hash(file), () => unpack(file))
      : new Map<string, Buffer>();
    for (const path of members.get('removed')?.toString().split('\n') ?? []) system.delete(path);
    for (const [path, bytes] of members) if (path.startsWith('system/')) system.set(path, bytes);
    inbox.delete(name);
  }

  #trusts(types: string[], file: Buffer, signature: Buffer): Promise<boolean> {
    const trusted = {
      keyrings: types.flatMap((type) => this.#trusted.get(type) ?? []),
      blacklist: new Set<string>(),
    };
    const keys = trusted.keyrings.flatMap((keyring) => keyring.keys.map((key) => key.getFingerprint()));
    return verdicts.get(String([keys, hash(file), hash(signature)]), () =>
      verifyBytes(file, signature, trusted, 'The file').then(
        () => true,
        () => false,
      ),
    );
  }

  #say(line: string): void {
    this.#storage.log += `${line}\n`;
  }
}

function hash(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}

function keyringIn(tarball: Buffer): Promise<Keyring> {
  return keyrings.get(hash(tarball), () => readKeyring(tarball, 'The keyring'));
}

async function unpack(tarball: Buffer): Promise<Map<string, Buffer>> {
  const members = new Map<string, Buffer>();
  for await (const { header, body } of tarEntries(unxz([tarball]))) {
    if (header.type === 'file') members.set(header.name, await collect(body, 64 * MiB, header.name));
  }
  return members;
}
