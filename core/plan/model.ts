import type { Config } from '../config/config.ts';
import { SlipwayError } from '../errors.ts';
import type { PhoneRecord } from '../ledger/known/known.ts';
import type { PathChoice } from '../order/order.ts';
import type { Installed } from '../phone/session.ts';
import { type Channels, suggestChannel } from '../repository/channels.ts';
import { msg, sentences } from '../text/message.ts';
import { channelMeant, nextRelease } from './releases.ts';

/** What is known of a phone before the server is asked. With no serial, it stands for any phone of a model. */
export interface KnownPhone {
  readonly serial?: string;
  readonly product?: string;
  readonly installed: Installed;
  readonly remembered?: PhoneRecord;
}

/** The server's name for a phone's model, as far as the phone and the overrides tell it. */
export function modelOf(
  { overrides }: Config,
  { product, installed, remembered }: KnownPhone,
): string | undefined {
  const overridden = [installed.device, product].flatMap((name) => (name && overrides.get(name)) ?? []);
  return overridden.find(Boolean) ?? installed.device ?? product ?? remembered?.device;
}

/** The channel that a phone follows: its own or, in recovery, the one that it had when last seen. */
export function channelOf({ installed, remembered }: KnownPhone): string | undefined {
  return installed.channel ?? remembered?.channel;
}

export function isOnServer(channels: Channels, model: string | undefined): model is string {
  return model !== undefined && channels.values().some(({ devices }) => devices.has(model));
}

/** What a phone says now outranks what is remembered, unless it gives a name that the server does not know. */
export function ownModelOf(config: Config, channels: Channels, phone: KnownPhone): string | undefined {
  const said = modelOf(config, phone);
  return isOnServer(channels, said) || said !== phone.product ? said : (phone.remembered?.device ?? said);
}

export function chooseChannel(
  channels: Channels,
  device: string,
  phone: KnownPhone,
  choice: PathChoice,
): string {
  const own = channelOf(phone);
  const channel = choice.channel === undefined ? own : channelMeant(channels, choice.channel, device, own);
  if (channel) return (choice.upgrade && nextRelease(channels, channel, device)) || channel;
  const suggestion = suggestChannel(channels, device);
  const hint = suggestion && msg('The server has {suggestion} for this model.', { suggestion });
  throw new SlipwayError(
    'unknown-channel',
    sentences(msg('The phone names no channel. A phone in recovery never does.'), hint),
  );
}
