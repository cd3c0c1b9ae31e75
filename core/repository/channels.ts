import * as z from 'zod';
import { SlipwayError } from '../errors.ts';
import { parseJson } from '../text/json.ts';
import { list, type Message, msg, sentences } from '../text/message.ts';
import { validate } from '../text/validate.ts';

export interface SignedPath {
  readonly path: string;
  readonly signature: string;
}

export interface DeviceEntry {
  readonly index: string;
  readonly keyring?: SignedPath;
  /** The channel that this entry really is, whether the device or its whole channel was redirected. */
  readonly redirect?: string;
}

export interface Channel {
  readonly name: string;
  readonly hidden: boolean;
  readonly alias?: string;
  readonly redirect?: string;
  readonly devices: ReadonlyMap<string, DeviceEntry>;
}

export type Channels = ReadonlyMap<string, Channel>;

const optionalName = z
  .string()
  .nullish()
  .transform((name) => name || undefined);

export function withSignature(path: string): SignedPath {
  return { path, signature: `${path}.asc` };
}

const deviceSchema = z.object({
  index: z.string().min(1),
  keyring: z
    .union([z.string().transform(withSignature), z.object({ path: z.string(), signature: z.string() })])
    .nullish(),
  redirect: optionalName,
});

const entriesSchema = z.record(z.string(), z.unknown());

const channelSchema = z.object({
  devices: entriesSchema.default({}),
  hidden: z.boolean().nullish(),
  alias: optionalName,
  redirect: optionalName,
});

export function parseChannels(bytes: Uint8Array): Channels {
  const raw = parseJson(bytes, entriesSchema, 'channels.json', 'bad-index');
  return new Map(Object.entries(raw).map(([name, entry]) => [name, readChannel(name, entry)]));
}

function readChannel(name: string, value: unknown): Channel {
  const title = msg('Channel {name} in channels.json', { name });
  const raw = validate(value, entriesSchema, title, 'bad-index');
  const { devices, hidden, alias, redirect } = validate(
    'devices' in raw ? raw : fromLayoutOf2013(raw),
    channelSchema,
    title,
    'bad-index',
  );
  const entries = Object.entries(devices).map(([device, found]): [string, DeviceEntry] => {
    const entry = validate(found, deviceSchema, title, 'bad-index', ['devices', device]);
    return [
      device,
      { index: entry.index, keyring: entry.keyring ?? undefined, redirect: entry.redirect ?? redirect },
    ];
  });
  return { name, hidden: hidden ?? false, alias, redirect, devices: new Map(entries) };
}

/** In 2013 the devices stood directly under their channel. */
function fromLayoutOf2013(raw: Record<string, unknown>): Record<string, unknown> {
  const devices = Object.entries(raw).filter(([, value]) => value instanceof Object && 'index' in value);
  return { ...raw, devices: Object.fromEntries(devices) };
}

export function findChannel(channels: Channels, name: string, device?: string): Channel {
  const channel = channels.get(name);
  if (channel) return channel;
  throw new SlipwayError(
    'unknown-channel',
    sentences(msg('The server has no channel named {name}.', { name }), hint(channels, device)),
  );
}

export function findEntry(channels: Channels, name: string, device: string): [Channel, DeviceEntry] {
  const channel = findChannel(channels, name, device);
  const entry = channel.devices.get(device);
  if (entry) return [channel, entry];
  throw new SlipwayError(
    'unknown-device',
    sentences(msg('Channel {name} has no images for {device}.', { name, device }), hint(channels, device)),
  );
}

function hint(channels: Channels, device?: string): Message | undefined {
  const offered = listChannels(channels, device)
    .filter(({ hidden }) => !hidden)
    .map(({ name }) => name);
  if (offered.length === 0) return undefined;
  const names = list(offered.slice(0, 8));
  return device
    ? msg('Channels for {device}: {names}.', { device, names })
    : msg('Channels: {names}.', { names });
}

export interface ChannelSummary {
  readonly name: string;
  /** The name without its last part: `24.04-1.x/arm64/android9plus`. */
  readonly release: string;
  readonly hidden: boolean;
  readonly alias?: string;
  readonly redirect?: string;
  readonly devices: readonly string[];
}

const MATURITY = ['stable', 'rc', 'daily', 'devel', 'edge'];

function maturity(name: string): number {
  const rank = MATURITY.indexOf(name.slice(name.lastIndexOf('/') + 1));
  return rank < 0 ? MATURITY.length : rank;
}

/** Newest release first, and within a release stable first. */
export function listChannels(channels: Channels, device?: string): ChannelSummary[] {
  const byNumber = new Intl.Collator('en', { numeric: true }).compare;
  const numbered = (release: string): string => /\d.*/.exec(release)?.[0] ?? '';
  return [...channels.values()]
    .filter(({ devices }) => device === undefined || devices.has(device))
    .map(({ name, hidden, alias, redirect, devices }) => ({
      name,
      release: name.slice(0, Math.max(0, name.lastIndexOf('/'))),
      hidden,
      alias,
      redirect: device === undefined ? redirect : devices.get(device)?.redirect,
      devices: [...devices.keys()].sort(),
    }))
    .sort(
      (a, b) =>
        byNumber(numbered(b.release), numbered(a.release)) ||
        byNumber(a.release, b.release) ||
        maturity(a.name) - maturity(b.name) ||
        byNumber(a.name, b.name),
    );
}

/** The channel to propose for a phone that names none. */
export function suggestChannel(channels: Channels, device: string): string | undefined {
  const visible = listChannels(channels, device).filter(({ hidden }) => !hidden);
  return (visible.find(({ name }) => maturity(name) === 0) ?? visible[0])?.name;
}
