import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import type { PhoneTracker } from '../phone/tracker.ts';
import type { ImageFile } from '../repository/image-index.ts';
import { OfflineSource } from '../repository/offline-source.ts';
import { Repository } from '../repository/repository.ts';
import {
  DEFAULT_SERVER,
  isAtHand,
  openSource,
  type Server,
  serverSchema,
  spelledOut,
} from '../repository/server.ts';
import type { Source } from '../repository/source.ts';
import { msg, withTerminalText } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import type { Config } from './config.ts';

/** What the command line or the environment says of the server. It outranks the settings. */
export interface ServerChoice extends Partial<Server> {
  readonly profile?: string;
}

const PHONE_ROOT_MS = 5000;

/** Which server the station uses at the moment, and its repository. */
export class Servers {
  readonly changed = new Emitter();
  readonly #config: Config;
  readonly #phones: PhoneTracker;
  readonly #isCached: (file: ImageFile) => boolean;
  readonly #wrap: (source: Source) => Source;
  readonly #open = new Map<string, Promise<Repository>>();
  readonly #atStart: { choice: ServerChoice; profile: string };
  #choice: ServerChoice;

  constructor(
    config: Config,
    phones: PhoneTracker,
    choice: ServerChoice,
    isCached: (file: ImageFile) => boolean,
    wrap = (source: Source): Source => source,
  ) {
    this.#config = config;
    this.#phones = phones;
    this.#choice = choice;
    this.#atStart = { choice, profile: config.settings.get('profile') };
    this.#isCached = isCached;
    this.#wrap = wrap;
    config.profiles.changed.on(() => this.changed.emit());
    config.settings.changed.on(({ key }) => key === 'profile' && this.changed.emit());
  }

  /** The name of the profile in use. Undefined for UBports, or for an address that was given directly. */
  get profile(): string | undefined {
    const { profile, address } = this.#choice;
    return profile ?? (address ? undefined : this.#config.settings.get('profile') || undefined);
  }

  get current(): Server {
    const name = this.profile;
    const base = name === undefined ? { address: DEFAULT_SERVER } : this.#profileNamed(name);
    const given = Object.entries(this.#choice).filter(([, value]) => value !== undefined);
    const server = validate({ ...base, ...Object.fromEntries(given) }, serverSchema, msg('The server'));
    return { ...server, address: spelledOut(server.address) };
  }

  /** Makes a profile, or with '' UBports, the server from now on, whatever the command line said. */
  use(name: string): void {
    if (name) this.#profileNamed(name);
    this.#choice = {};
    this.#config.settings.set('profile', name);
    this.changed.emit();
  }

  /** The address that the command line or the environment gave, whether or not it is still in use. */
  get givenAddress(): string | undefined {
    const { address } = this.#atStart.choice;
    return address && spelledOut(address);
  }

  /** Goes back to the server that the station started with. */
  useGiven(): void {
    const { choice, profile } = this.#atStart;
    this.#choice = choice;
    this.#config.settings.set('profile', this.#config.profiles.get(profile) ? profile : '');
    this.changed.emit();
  }

  /** Reads and verifies the channels of a server that need not be in use. */
  async verify(server: Server): Promise<void> {
    const repository = await this.#openRepository(server, false, false);
    await repository.catalogue().finally(() => repository.source.close());
  }

  repository(allowStaleIndex = false, server = this.current): Promise<Repository> {
    return this.#repositoryOf(server, allowStaleIndex, this.#config.settings.value('offline') === 'yes');
  }

  /** What the server in use offers with no network. A folder that is there offers all that it has. */
  offlineRepository(): Promise<Repository> {
    return this.#repositoryOf(this.current, false, true);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#open.values()].map(async (opened) => (await opened).source.close()));
  }

  #repositoryOf(server: Server, allowStaleIndex: boolean, wantsOffline: boolean): Promise<Repository> {
    const offline = wantsOffline && !isAtHand(server.address);
    const key = JSON.stringify([server, allowStaleIndex, offline]);
    const repository = this.#open.get(key) ?? this.#openRepository(server, allowStaleIndex, offline);
    this.#open.set(key, repository);
    repository.catch(() => this.#open.delete(key));
    return repository;
  }

  async #openRepository(server: Server, allowStaleIndex: boolean, offline: boolean): Promise<Repository> {
    const { database } = this.#config;
    const source = offline
      ? new OfflineSource(server.address, database, this.#isCached)
      : await openSource(server, database);
    return new Repository(this.#wrap(source), database, {
      archiveMaster: server.archiveMaster,
      allowStaleIndex,
      phoneRoots: () => this.#phoneRoots(),
    });
  }

  async *#phoneRoots(): AsyncGenerator<Buffer | undefined> {
    // With no adb there are no phones to ask, and the caller says what it lacks.
    await Promise.allSettled([this.#phones.start()]);
    for (const attachment of this.#phones.list()) {
      const read = (): Promise<Buffer | undefined> =>
        this.#phones.open(attachment).rootKeyring(AbortSignal.timeout(PHONE_ROOT_MS));
      const [root] = await Promise.allSettled([Promise.try(read)]);
      if (root.status === 'fulfilled') yield root.value;
    }
  }

  #profileNamed(name: string): Server {
    const profile = this.#config.profiles.get(name);
    if (profile) return profile;
    throw new SlipwayError('usage', msg('There is no server profile named {name}.', { name }), {
      remedy: withTerminalText(
        msg('Choose one of the servers in Settings.'),
        'Run `slipway profile list`, and choose one with `slipway profile use`.',
      ),
    });
  }
}
