import { Emitter } from '../../core/async/emitter.ts';
import { hasCode } from '../../core/errors.ts';
import type { Settings } from '../../core/config/settings.ts';

/** A station's settings under the interface's rules, with the changes of every process that shares them. */
export class BusSettings {
  readonly changed = new Emitter<{ key: string; value: string }>();
  readonly #settings: Settings;
  #known: ReadonlyMap<string, string>;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#known = this.#read();
  }

  get(key: string): string {
    return this.#settings.get(key);
  }

  set(key: string, value: string): void {
    this.look();
    try {
      this.#settings.set(key, value);
    } catch (error) {
      if (!hasCode(error, 'usage')) throw error;
    }
    this.look();
  }

  /** Tells of each key that has changed, or been set for the first time, since the last look. */
  look(): void {
    const before = this.#known;
    this.#known = this.#read();
    for (const key of new Set([...before.keys(), ...this.#known.keys()])) {
      const value = this.#known.get(key) ?? this.get(key);
      if (value !== before.get(key)) this.changed.emit({ key, value });
    }
  }

  #read(): Map<string, string> {
    // The interface gives auto_download a default, so to its clients that key always has a value.
    const present = this.#settings.list().filter(({ key, isSet }) => isSet || key === 'auto_download');
    return new Map(present.map(({ key, value }) => [key, value]));
  }
}
