export interface Advice {
  /** When this happens. Only docs/troubleshooting.md shows it: an error's own message is more exact. */
  readonly cause: string;
  /** What to do. It holds no value of the one case, so that the window can translate it. */
  readonly remedy: string;
}

export interface CatalogueEntry extends Advice {
  readonly title: string;
  /** Causes that have the same code and need another remedy. */
  readonly cases?: Readonly<Record<string, Advice>>;
}

export type Catalogue = Readonly<Record<string, CatalogueEntry>>;
