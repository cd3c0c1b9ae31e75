export interface Advice {
  /** When this happens. Only docs/troubleshooting.md shows it: an error's own message is more exact. */
  readonly cause: string;
  /** What to do. It holds no value of the one case, so that it is its own message's key. */
  readonly remedy: string;
  /** The same for the window, where `remedy` names a flag, a command or a variable. */
  readonly inWindow?: string;
}

export interface CatalogueEntry extends Advice {
  readonly title: string;
  /** Causes that have the same code and need another remedy. */
  readonly cases?: Readonly<Record<string, Advice>>;
}

export type Catalogue = Readonly<Record<string, CatalogueEntry>>;
