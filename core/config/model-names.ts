import * as z from 'zod';
import { Emitter } from '../async/emitter.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { modelNamed, type RecipeIndex } from './recipe-index.ts';

const tableSchema = z.object({
  address: z.string(),
  askedAt: z.number(),
  models: z.array(z.object({ said: z.string(), codename: z.string(), name: z.string().optional() })),
});

type Table = z.infer<typeof tableSchema>;

const KEY = 'all';
const FRESH_MS = 24 * 60 * 60_000;

/** What people call each model, from the last index of recipes that the station saw. Asking never waits. */
export class ModelNames {
  readonly changed = new Emitter();
  readonly #records: Records<Table>;
  #known: ReadonlyMap<string, Table['models'][number]> | undefined;

  constructor(database: Database) {
    this.#records = new Records(database, 'model names', tableSchema);
  }

  /** "Google Pixel 3a" for `sargo`, and for its aliases. */
  nameOf(model: string | null | undefined): string | undefined {
    return model ? this.#models.get(model)?.name : undefined;
  }

  /** Every name, by codename or alias. */
  get all(): Record<string, string> {
    return Object.fromEntries([...this.#models].flatMap(([said, { name }]) => (name ? [[said, name]] : [])));
  }

  /** The codename that an alias stands for. */
  codenameOf(said: string): string | undefined {
    return this.#models.get(said)?.codename;
  }

  isFresh(address: string): boolean {
    const table = this.#records.get(KEY);
    return table?.address === address && Math.abs(Date.now() - table.askedAt) < FRESH_MS;
  }

  /** With no index, the old names stay, and only the attempt is noted. */
  learn(address: string, index: RecipeIndex | undefined): void {
    const models = index
      ? [...new Set([...index.entries.keys(), ...index.aliases.keys()])].flatMap((said) => {
          const codename = modelNamed(index, said);
          return codename === undefined ? [] : { said, codename, name: index.entries.get(codename)?.name };
        })
      : [...this.#models.values()];
    const isNew = JSON.stringify(models) !== JSON.stringify([...this.#models.values()]);
    if (!isNew && this.isFresh(address)) return;
    this.#records.set(KEY, { address, askedAt: Date.now(), models });
    this.#known = undefined;
    if (isNew) this.changed.emit();
  }

  get #models(): ReadonlyMap<string, Table['models'][number]> {
    return (this.#known ??= new Map(this.#records.get(KEY)?.models.map((model) => [model.said, model])));
  }
}
