import { Emitter } from '../async/emitter.ts';
import { hasCode, type Problem, problemOf } from '../errors.ts';
import type { Offer } from '../plan/offer.ts';
import type { Prefetch } from './prefetch.ts';
import { isMetered } from './metered.ts';
import type { Settings } from '../config/settings.ts';

/** Why an update is not downloaded by itself. */
export type Hindrance = 'never' | 'battery' | 'metered';

export async function hindranceToDownload(
  settings: Settings,
  battery: number | undefined,
): Promise<Hindrance | undefined> {
  if (settings.value('auto_download') === 0) return 'never';
  if ((battery ?? 100) < settings.value('min_battery')) return 'battery';
  return (await waitsForUnmetered(settings)) ? 'metered' : undefined;
}

/** The settings ask for an unmetered connection, and this one is metered. */
export async function waitsForUnmetered(settings: Settings): Promise<boolean> {
  return settings.value('auto_download') === 1 && isMetered(settings);
}

/** Downloads what is on offer before anyone asks, and counts the automatic checks and downloads that fail in a row. */
export class AutoDownload implements Disposable {
  readonly changed = new Emitter();
  readonly #settings: Settings;
  readonly #prefetch: (offer: Offer) => Prefetch;
  /** Paths that were begun. One that a person cancelled is not begun again. */
  readonly #begun = new Set<string>();
  #failures = 0;
  #lastFailure: Problem | null = null;
  #closed = false;

  constructor(settings: Settings, prefetch: (offer: Offer) => Prefetch) {
    this.#settings = settings;
    this.#prefetch = prefetch;
  }

  get warning(): Problem | null {
    return this.#failures >= Math.max(this.#settings.value('failures_before_warning'), 1)
      ? this.#lastFailure
      : null;
  }

  /** After a check that went well. It has no offer where the channel was only a guess. */
  async consider(offer: Offer | undefined, battery: number | undefined): Promise<void> {
    const key = String(
      offer?.path.plan.images.flatMap(({ files }) => files.map(({ checksum }) => checksum)) ?? '',
    );
    try {
      const allowed =
        offer &&
        key !== '' &&
        !offer.repository.source.isOffline &&
        !(await hindranceToDownload(this.#settings, battery));
      if (allowed && !this.#begun.has(key) && !this.#closed) {
        this.#begun.add(key);
        await this.#prefetch(offer).done;
      }
      this.#failures = 0;
    } catch (error) {
      if (hasCode(error, 'cancelled')) return;
      this.#begun.delete(key);
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    this.#failures++;
    this.#lastFailure = problemOf(error);
    this.changed.emit();
  }

  [Symbol.dispose](): void {
    this.#closed = true;
  }
}
