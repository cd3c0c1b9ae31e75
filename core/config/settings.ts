import { isAbsolute } from 'node:path';
import * as z from 'zod';
import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { POLICIES } from '../order/policy.ts';
import type { ChangeLog } from '../store/change-log.ts';
import type { Database } from '../store/database.ts';
import { LEDGER_FORM, MASK, maskLedgerAddress, parseLedgerAddress } from '../store/ledger-address.ts';
import { Records } from '../store/records.ts';
import { list, msg, type Value, withTerminalText } from '../text/message.ts';
import { parseBytes } from '../text/units.ts';

interface Range {
  readonly least: number;
  readonly most: number;
}

interface Setting<T> {
  readonly initial: string;
  readonly about: string;
  readonly expects: Value;
  readonly parse: (text: string) => T | undefined;
  readonly range?: Range;
  /** For a value that holds a password: what is shown in its place. */
  readonly mask?: (text: string) => string;
}

function whole(initial: number, least: number, most: number, about: string): Setting<number> {
  const parse = (text: string): number | undefined =>
    /^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined;
  const expects = msg('a whole number from {least} to {most}', { least, most });
  return { initial: String(initial), about, expects, parse, range: { least, most } };
}

function orAuto(setting: Setting<number>): Setting<number | 'auto'> {
  const parse = (text: string): number | 'auto' | undefined =>
    text.trim() === 'auto' ? 'auto' : setting.parse(text);
  return {
    ...setting,
    initial: 'auto',
    expects: msg('auto, or {expects}', { expects: setting.expects }),
    parse,
  };
}

function size(initial: string, about: string): Setting<number> {
  return {
    initial,
    about,
    expects: msg('a size such as 500K, 20M or 8G, or 0 for no limit'),
    parse: parseBytes,
  };
}

function oneOf<const T extends string>(choices: readonly T[], about: string): Setting<T> {
  const parse = (text: string): T | undefined => choices.find((choice) => choice === text);
  return { initial: choices[0] ?? '', about, expects: list(choices), parse };
}

function free(about: string): Setting<string> {
  return { initial: '', about, expects: msg('text'), parse: (text) => text };
}

function folder(about: string): Setting<string> {
  const parse = (text: string): string | undefined =>
    text.trim() === '' || isAbsolute(text.trim()) ? text.trim() : undefined;
  return { initial: '', about, expects: msg('the full path of a folder'), parse };
}

function ledgerAddress(about: string): Setting<string> {
  const parse = (text: string): string | undefined =>
    text.trim() === '' || (parseLedgerAddress(text) && !text.includes(MASK)) ? text.trim() : undefined;
  return { initial: '', about, expects: LEDGER_FORM, parse, mask: maskLedgerAddress };
}

/** The settings that Slipway acts on. Any other key is stored, as system-image stores it. */
export const SETTINGS = {
  auto_download: whole(1, 0, 2, 'Download updates ahead: 0 never, 1 on an unmetered connection, 2 always'),
  metered: oneOf(['auto', 'yes', 'no'], 'Whether the connection is metered; auto asks NetworkManager'),
  offline: oneOf(['no', 'yes'], 'Use only what is downloaded, and do not contact the image server'),
  min_battery: whole(0, 0, 100, 'The battery level, in percent, that an automatic download needs'),
  apply_min_battery: whole(20, 0, 100, 'The battery level, in percent, that an update or a wipe needs'),
  failures_before_warning: whole(
    3,
    0,
    1000,
    'Automatic checks that may fail in a row before the window warns',
  ),
  download_limit: size('0', 'Bytes a second for all downloads together'),
  max_pushes: whole(0, 0, 1000, 'How many phones copy at once; 0 for no limit'),
  max_pushes_per_bus: orAuto(
    whole(0, 0, 1000, 'How many phones copy at once on one USB bus; auto measures it, and 0 is no limit'),
  ),
  cache_limit: size('20G', 'The size of the image cache'),
  boot_timeout: whole(300, 1, 7200, 'Seconds to wait for a phone to start after recovery'),
  upgrade_boot_timeout: whole(900, 1, 7200, 'Seconds to wait for the first start of another release'),
  recovery_timeout: whole(
    1800,
    1,
    14_400,
    'Seconds to wait for a recovery that cannot be seen, or shows no progress',
  ),
  policy: oneOf(POLICIES, 'How to choose, if there are several ways to update'),
  profile: free('The server profile in use; empty for UBports'),
  station_name: free("This station's name in the history; empty for the computer's name"),
  operator: free('Who runs the station, for the history'),
  ledger: ledgerAddress(
    'The PostgreSQL database that several stations share; empty for none. It is read at the start',
  ),
  backup_folder: folder("Where backups are saved; empty for the folder `backups` in Slipway's home"),
  keep_logs_days: whole(0, 0, 36_500, 'Days to keep recovery logs; 0 keeps them all'),
} as const;

export type SettingKey = keyof typeof SETTINGS;
type ValueOf<K extends SettingKey> = NonNullable<ReturnType<(typeof SETTINGS)[K]['parse']>>;

export interface SettingView {
  readonly key: string;
  readonly value: string;
  readonly isSet: boolean;
  /** Absent for a key that Slipway only stores. */
  readonly about?: string;
  /** The limits of a whole number. */
  readonly range?: Range;
}

const MAX_KEY_LENGTH = 200;

function known(key: string): Setting<unknown> | undefined {
  return Object.hasOwn(SETTINGS, key) ? SETTINGS[key as SettingKey] : undefined;
}

/** Slipway cannot tell whether the value of a key that it only stores is a secret, so that stays out of the record. */
function forTheRecord(value: string, key: string): string {
  const setting = known(key);
  return setting ? (setting.mask?.(value) ?? value) : MASK;
}

/** Why a key cannot take a value, where it cannot. */
export function settingProblem(key: string, value: string): SlipwayError | undefined {
  const setting = known(key);
  if (key === '' || key.length > MAX_KEY_LENGTH) {
    return new SlipwayError(
      'usage',
      msg("A setting's key has 1 to {maxKeyLength} characters.", { maxKeyLength: MAX_KEY_LENGTH }),
    );
  }
  if (!setting || setting.parse(value) !== undefined) return undefined;
  const shown = setting.mask?.(value) ?? value;
  return new SlipwayError(
    'usage',
    withTerminalText(msg('This setting cannot be "{shown}".', { shown }), `${key} cannot be "${shown}".`),
    { remedy: msg('Give {expects}.', { expects: setting.expects }) },
  );
}

/** Read from the database at each use, so that a change made by another process holds at once. */
export class Settings {
  /** This process changed a key's value. */
  readonly changed = new Emitter<{ key: string; value: string }>();
  readonly #stored: Records<string>;

  constructor(database: Database, changes?: ChangeLog) {
    this.#stored = new Records(
      database,
      'setting',
      z.string().max(65_536),
      changes?.of('setting', forTheRecord),
    );
  }

  value<K extends SettingKey>(key: K): ValueOf<K> {
    const { parse, initial } = SETTINGS[key];
    return (parse(this.#text(key)) ?? parse(initial)) as ValueOf<K>;
  }

  /** The stored text, else the default, else ''. A password in it is hidden. */
  get(key: string): string {
    return known(key)?.mask?.(this.#text(key)) ?? this.#text(key);
  }

  set(key: string, value: string): void {
    // A form sends back what it was shown, and the mask must not replace the password.
    if (known(key)?.mask && value === this.get(key)) return;
    const problem = settingProblem(key, value);
    if (problem) throw problem;
    this.#change(key, () => this.#stored.set(key, value));
  }

  delete(key: string): void {
    this.#change(key, () => this.#stored.delete(key));
  }

  list(): SettingView[] {
    const stored = this.#stored.all();
    return [...new Set([...Object.keys(SETTINGS), ...stored.keys()])].map((key) => ({
      key,
      value: this.get(key),
      isSet: stored.has(key),
      about: known(key)?.about,
      range: known(key)?.range,
    }));
  }

  #text(key: string): string {
    return this.#stored.get(key) ?? known(key)?.initial ?? '';
  }

  #change(key: string, write: () => void): void {
    const before = this.get(key);
    write();
    const value = this.get(key);
    if (value !== before) this.changed.emit({ key, value });
  }
}
