import type { Config } from '../config/config.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { UpdateOrder } from '../order/order.ts';
import type { EndedReleases } from '../repository/release-support.ts';
import type { DeviceIndex, Repository } from '../repository/repository.ts';
import { type Message, msg } from '../text/message.ts';
import { hasLocalTarballs } from './local-tarballs.ts';
import { channelOf, chooseChannel, isOnServer, type KnownPhone, ownModelOf } from './model.ts';
import { refusePrevious } from './previous.ts';
import { compareReleases, nextRelease, seriesOf } from './releases.ts';
import { chooseFullImage, choosePath, type UpgradePath, without, withWarnings } from './upgrade-path.ts';

/** What a server has for one phone. */
export interface Offer {
  readonly repository: Repository;
  readonly deviceIndex: DeviceIndex;
  readonly path: UpgradePath;
  /** The phone's own model, where the server has that, and the order names another. */
  readonly ownModel?: string;
  /** The channel of the next release that has this model and track. */
  readonly newerRelease?: string;
  /** The warning that the channel's release gets no more updates, where the server says so. */
  readonly endOfLife?: Message;
}

/** `pin` gives the build that a batch holds the model to. */
export async function findOffer(
  config: Config,
  repository: Repository,
  phone: KnownPhone,
  order: UpdateOrder,
  pin?: (index: DeviceIndex) => Promise<number | undefined>,
): Promise<Offer> {
  refusePrevious(order);
  const endedReleases = repository.releases.ended();
  const { channels } = await repository.catalogue();
  const own = ownModelOf(config, channels, phone);
  const device = order.device ?? own;
  if (!device) throw new SlipwayError('unknown-device', msg('The phone does not say which model it is.'));
  const deviceIndex = await repository.track(chooseChannel(channels, device, phone, order), device);

  const choice = { ...order, policy: order.policy ?? config.settings.value('policy') };
  const pinned = order.revision === undefined ? await pin?.(deviceIndex) : undefined;
  const choose = hasLocalTarballs(order) ? chooseFullImage : choosePath;
  const path =
    pinned === undefined
      ? choose(deviceIndex, phone, choice)
      : upTo(pinned, choose(deviceIndex, phone, { ...choice, percentage: 0 }));
  const ownModel = own !== device && isOnServer(channels, own) ? own : undefined;
  const warnings = path.plan.target === null ? [] : warningsOf(deviceIndex, phone, order, ownModel);
  const endOfLife = endOfLifeOf(deviceIndex, await endedReleases);
  return {
    repository,
    deviceIndex,
    path: withWarnings(path, endOfLife ? [...warnings, endOfLife] : warnings),
    endOfLife,
    ownModel,
    newerRelease: nextRelease(channels, leadsTo(deviceIndex), device),
  };
}

/** The channel whose images an index lists. */
export function leadsTo({ channel, entry }: DeviceIndex): string {
  return entry.redirect ?? channel.name;
}

function endOfLifeOf(index: DeviceIndex, ended: EndedReleases): Message | undefined {
  const names = [leadsTo(index), ...(index.entry.redirect ? [] : [index.channel.alias ?? []].flat())];
  const name = names.find((name) =>
    ended.some(({ series, channels }) => channels.includes(name) || series === seriesOf(name)),
  );
  if (name === undefined) return undefined;
  return msg('The release {release} gets no more updates, not even for security.', {
    release: seriesOf(name) ?? name,
  });
}

function upTo(pinned: number, newest: UpgradePath): UpgradePath {
  const path = without(newest, ({ version }) => version > pinned);
  if ((path.plan.target ?? path.query.build) >= pinned) return path;
  throw new SlipwayError(
    'unknown-build',
    msg('This batch is pinned to build {pinned}, which the server no longer offers to this phone.', {
      pinned,
    }),
    { remedy: remedyFor('unknown-build', 'pinned') },
  );
}

function warningsOf(index: DeviceIndex, phone: KnownPhone, order: UpdateOrder, ownModel?: string): Message[] {
  const { device, channel, entry } = index;
  const [from, to] = [channelOf(phone), leadsTo(index)];
  const had = phone.installed.device;
  return [
    had && had !== device
      ? msg(
          "The phone has images for {had}, and gets those for {device}. It may not start with another model's images.",
          { had, device },
        )
      : ownModel &&
        msg('The phone is a {ownModel}, and gets the images for {device}. It may not start with them.', {
          ownModel,
          device,
        }),
    entry.redirect &&
      msg('The channel {name} now leads to {redirect}, which is installed in its place.', {
        name: channel.name,
        redirect: entry.redirect,
      }),
    !order.wipe &&
      compareReleases(to, from) < 0 &&
      msg(
        "{to} is older than the phone's {from}. It may not start with the data that is kept. Back the data up, or wipe.",
        { to: seriesOf(to) ?? to, from: seriesOf(from) ?? '' },
      ),
  ].flatMap((warning) => warning || []);
}
