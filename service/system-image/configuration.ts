import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, SlipwayError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import type { Server } from '../../core/repository/server.ts';
import type { PathChoice } from '../../core/order/order.ts';
import { readGivenFile } from '../../core/store/given-file.ts';
import { type Ini, isNumberedIni, mergeIni } from '../../core/text/ini.ts';
import { asFingerprint } from '../../core/trust/fingerprint.ts';
import { parseDuration } from './duration.ts';
import { LOG_LEVELS, type LogLevel, type LogOptions } from './log.ts';

/** What a folder of system-image's `NN_name.ini` files says. */
export interface Configuration {
  readonly server: Partial<Server>;
  /** In place of what the phone says of itself. */
  readonly choice: PathChoice;
  readonly log: LogOptions;
  /** How long the bus service may be idle. 0 is for ever. */
  readonly lifetimeSeconds: number;
}

type Port = number | 'disabled';

const KEYS = [
  'service.base',
  'service.https_port',
  'service.http_port',
  'service.channel',
  'service.device',
  'service.build_number',
  'system.timeout',
  'system.logfile',
  'system.loglevel',
  'gpg.archive_master',
  'dbus.lifetime',
] as const;
type Key = (typeof KEYS)[number];

const LIFETIME_SECONDS = 600;
const DURATION = 'a duration such as 90, 10m or 1h30m, or 0 for none';
const PORT = 'a port from 1 to 65535, or disabled';

/** With no folder, the defaults. */
export async function readConfiguration(folder?: string): Promise<Configuration> {
  const ini: Ini = folder === undefined ? new Map() : await readFolder(folder);
  const text = (key: Key): string | undefined => ini.get(key) || undefined;
  const inFolder = (path: string | undefined): string | undefined => path && resolve(folder ?? '', path);
  function value<T>(key: Key, parse: (text: string) => T | undefined, expects: string): T | undefined {
    const given = text(key);
    const parsed = given === undefined ? undefined : parse(given);
    if (given === undefined || parsed !== undefined) return parsed;
    throw new SlipwayError('usage', `In ${folder}, [${key.replace('.', '] ')} cannot be "${given}".`, {
      remedy: `Give ${expects}.`,
    });
  }

  const https = value('service.https_port', parsePort, PORT);
  const http = value('service.http_port', parsePort, PORT);
  if (https === 'disabled' && http === 'disabled') {
    throw new SlipwayError('usage', `In ${folder}, both http_port and https_port are disabled.`, {
      remedy: 'Give one of them a port.',
    });
  }
  const [scheme, port] = https === 'disabled' ? ['http', http] : ['https', https];
  const address = value('service.base', (base) => addressOf(scheme, base, port), 'a host name');
  const root = text('gpg.archive_master');
  return {
    server: {
      address,
      allowHttp: address !== undefined && scheme === 'http' ? true : undefined,
      archiveMaster: root && asFingerprint(root) ? root : inFolder(root),
      timeoutSeconds: value('system.timeout', parseDuration, DURATION),
    },
    choice: {
      channel: text('service.channel'),
      // The client's built-in default, which names no model.
      device: text('service.device') === '?' ? undefined : text('service.device'),
      build: value('service.build_number', parseBuild, 'a whole number'),
    },
    log: {
      file: inFolder(text('system.logfile')),
      level: value('system.loglevel', parseLevel, LOG_LEVELS.join(', ')),
    },
    lifetimeSeconds: value('dbus.lifetime', parseDuration, DURATION) ?? LIFETIME_SECONDS,
  };
}

/** `asked` outranks `configured`, whose build number means nothing on another channel. */
export function mergeChoices(configured: PathChoice, asked: PathChoice): PathChoice {
  const moves = asked.channel !== undefined && asked.channel !== configured.channel;
  return { ...configured, ...(moves && { build: undefined }), ...asked };
}

async function readFolder(folder: string): Promise<Ini> {
  const all = listFolder(folder);
  const names = all
    .filter(isNumberedIni)
    // As on a phone, a link may dangle.
    .filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile());
  if (names.length === 0) {
    const found = all.length > 0 ? `It has: ${all.slice(0, 5).join(', ')}.` : 'It is empty.';
    throw new SlipwayError('usage', `${folder} has no file named like 00_default.ini. ${found}`, {
      remedy: 'Start the name of each file with a number and _, and end it with .ini.',
    });
  }
  const read = (name: string): Promise<Buffer> => readGivenFile(join(folder, name), LIMITS.iniBytes);
  const ini = mergeIni(await Promise.all(names.map(async (name) => ({ name, bytes: await read(name) }))));
  checkIsUsable(ini, folder);
  return ini;
}

/** Else the default server and the phone's own channel would be used, and nobody would know. */
function checkIsUsable(ini: Ini, folder: string): void {
  const stray = [...ini.keys()].find((key) => key.startsWith('.'));
  if (stray === undefined && KEYS.some((key) => ini.has(key))) return;
  const fault = stray
    ? `"${stray.slice(1, 60)}" is in no section`
    : 'no file sets anything that Slipway uses';
  throw new SlipwayError('usage', `In ${folder}, ${fault}.`, {
    remedy: 'Put each setting under its section, such as `base: HOST` under `[service]`. See docs/dbus.md.',
  });
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (cause) {
    throw new SlipwayError('usage', `The configuration folder cannot be read: ${messageOf(cause)}.`, {
      remedy: 'Give -C a folder that holds files named like 00_default.ini.',
      cause,
    });
  }
}

function addressOf(scheme: string, base: string, port: Port | undefined): string | undefined {
  const url = base.includes('://') ? null : URL.parse(`${scheme}://${base}`);
  if (url && typeof port === 'number') url.port = String(port);
  return url?.href;
}

function parsePort(text: string): Port | undefined {
  if (text.toLowerCase() === 'disabled') return 'disabled';
  return /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535 ? Number(text) : undefined;
}

function parseBuild(text: string): number | undefined {
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/** The client takes a second level after a colon, for a logger that Slipway does not have. */
function parseLevel(text: string): LogLevel | undefined {
  return LOG_LEVELS.find((level) => level === text.split(':')[0]?.trim().toLowerCase());
}
