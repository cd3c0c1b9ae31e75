import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Memo } from '../async/memo.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { Documents } from '../repository/documents.ts';
import { OfflineSource } from '../repository/offline-source.ts';
import { DEFAULT_SERVER, isAtHand, openSource, serverSchema, spelledOut } from '../repository/server.ts';
import { isUrl, type Source } from '../repository/source.ts';
import { type Message, msg } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import type { Config } from './config.ts';
import { parseRecipeIndex, type RecipeIndex } from './recipe-index.ts';
import type { Servers } from './servers.ts';

const DEFAULT_RECIPES = 'https://ubports.github.io/installer-configs/v2';
/** Where a mirror keeps its recipes. */
export const MIRRORED_RECIPES = 'recipes';

const KEEP_MS = 60_000;

/** On a server, or on a drive that is not connected. */
const isAway = (address: string): boolean => isUrl(address) || !existsSync(address);

export interface RecipeDocument {
  readonly bytes: Buffer;
  /** Why the station's own copy was taken, where the service could not be reached. */
  readonly offline?: Message;
}

/** Where install recipes come from. Nothing there is signed, so it is read over HTTPS or from a folder only. */
export class Recipes {
  readonly #config: Config;
  readonly #servers: Servers;
  readonly #given: string | undefined;
  readonly #sources = new Map<string, Promise<Source>>();
  readonly #documents = new Memo<RecipeDocument | undefined>(KEEP_MS);
  #learning: Promise<void> | undefined;
  #closed = false;

  constructor(config: Config, servers: Servers, address?: string) {
    this.#config = config;
    this.#servers = servers;
    this.#given = address;
  }

  /** The address that was given, or else the recipes of a mirror that is the server, or else UBports'. */
  get address(): string {
    if (this.#given)
      return spelledOut(validate(this.#given, serverSchema.shape.address, msg("The recipes' address")));
    const server = this.#servers.current.address;
    const mirrored = join(server, MIRRORED_RECIPES);
    if (isUrl(server)) return DEFAULT_RECIPES;
    // A stick that has been pulled is known by this computer's copies.
    const hasRecipes = isAtHand(server)
      ? existsSync(join(mirrored, 'index.json'))
      : new Documents(this.#config.database, mirrored).get('index.json') !== undefined;
    return hasRecipes ? mirrored : DEFAULT_RECIPES;
  }

  async index(): Promise<RecipeIndex> {
    const { address } = this;
    const [listed, aliases] = await Promise.all([this.document('index.json'), this.document('aliases.json')]);
    if (!listed) {
      throw new SlipwayError('network', msg('{address} has no index.json of install recipes.', { address }), {
        remedy: remedyFor('network', 'noRecipes'),
      });
    }
    const index = parseRecipeIndex(listed.bytes, aliases?.bytes);
    this.#config.modelNames.learn(address, index);
    return index;
  }

  /** Undefined where there is no such file. */
  document(path: string): Promise<RecipeDocument | undefined> {
    const { address } = this;
    return this.#documents.get(`${address}/${path}`, () => this.#fetch(address, path));
  }

  /** What `document` would give with no network. */
  async offlineDocument(path: string): Promise<Buffer | undefined> {
    const { address } = this;
    const source: Source = isAway(address)
      ? new OfflineSource(address, this.#config.database)
      : await this.source();
    return source.document(path, { limit: LIMITS.recipeBytes });
  }

  /** The next question goes to the service again. */
  refresh(): void {
    this.#documents.expire();
  }

  /** The tree of recipes or, for firmware, any other host, through the server's proxy and authority. */
  source(address = this.address): Promise<Source> {
    if (this.#closed) throw new SlipwayError('cancelled', msg('The station was closed.'));
    const { settings, database } = this.#config;
    if (isAway(address) && settings.value('offline') === 'yes')
      return Promise.resolve(new OfflineSource(address, database));
    const { ca, proxy, timeoutSeconds } = this.#servers.current;
    const server = { address, ca, proxy, timeoutSeconds };
    const key = JSON.stringify(server);
    const source = this.#sources.get(key) ?? openSource(server, database);
    this.#sources.set(key, source);
    source.catch(() => this.#sources.delete(key));
    return source;
  }

  /** Brings `modelNames` up to date, at most once a day. It never rejects, and no job need wait for it. */
  learnNames(): Promise<void> {
    return (this.#learning ??= this.#learn()
      .catch(() => {})
      .finally(() => (this.#learning = undefined)));
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.allSettled([...this.#sources.values()].map(async (source) => (await source).close()));
    await this.#learning;
  }

  async #learn(): Promise<void> {
    const { address } = this;
    const { modelNames } = this.#config;
    // A station with a server of its own does not call UBports for the sake of a name.
    if (!this.#given && address === DEFAULT_RECIPES && this.#servers.current.address !== DEFAULT_SERVER)
      return;
    if (isUrl(address) && modelNames.isFresh(address)) return;
    await this.index().catch(() => this.#closed || modelNames.learn(address, undefined));
  }

  async #fetch(address: string, path: string): Promise<RecipeDocument | undefined> {
    const remedy = remedyFor('tls', 'plainRecipes');
    if (address.startsWith('http:'))
      throw new SlipwayError('tls', msg('{address} is plain HTTP.', { address }), { remedy });
    try {
      const bytes = await (await this.source(address)).document(path, { limit: LIMITS.recipeBytes });
      return bytes && { bytes };
    } catch (error) {
      if (!hasCode(error, 'network') || !isUrl(address)) throw error;
      const bytes = await new OfflineSource(address, this.#config.database).document(path);
      if (!bytes) throw error;
      return { bytes, offline: error.messageMsg };
    }
  }
}
