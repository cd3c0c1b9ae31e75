import { SlipwayError } from '../errors.ts';
import type { JobOptions, Services } from '../job/context.ts';
import { type InstallOrder, type UpdateOrder, wipes } from '../order/order.ts';
import type { FileSystem } from '../phone/bootloader.ts';
import { channelOnTrack } from '../plan/builds.ts';
import { findOffer, leadsTo, type Offer } from '../plan/offer.ts';
import { type Channels, suggestChannel } from '../repository/channels.ts';
import type { Repository } from '../repository/repository.ts';
import { msg, sentences } from '../text/message.ts';
import { textOf, warningsOf } from '../text/worded.ts';
import { type LoadedRecipe, loadPinnedRecipe, loadRecipe } from './catalogue.ts';
import { effectOf } from './effects.ts';
import { channelsNamed, valuesOf } from './options.ts';
import { actionsOf, needsFastboot, settle, type Steps } from './steps.ts';

/** A recipe that is settled for an order. Making it touches no phone, and downloads no image. */
export interface RecipePlan extends LoadedRecipe {
  readonly steps: Steps;
  /** The recipes are a mirror's, which holds their firmware too. */
  readonly mirrored: boolean;
}

/** All that a first install of Ubuntu Touch will do to one model. */
export interface FirstInstall extends RecipePlan {
  readonly channels: Channels;
  /** The system image. */
  readonly offer: Offer;
  readonly target: number;
  /** The usual job that follows the firmware. */
  readonly update: UpdateOrder;
}

export interface InstallRequest extends Pick<JobOptions, 'batch' | 'pin'> {
  readonly codename: string;
  readonly order: InstallOrder;
  /** Gives the phone its place in a phased roll-out. */
  readonly serial?: string;
}

export async function planFirstInstall(
  services: Services,
  repository: Repository,
  { codename, order, serial, batch, pin }: InstallRequest,
): Promise<FirstInstall> {
  const loaded = await (batch ? loadPinnedRecipe(services, codename, batch) : loadRecipe(services, codename));
  const { recipe } = loaded;
  const named = channelsNamed(recipe);
  // A recipe that cannot be followed is the first thing to say, whatever the server has.
  if (named.length === 0) settle(recipe, valuesOf(recipe, order, undefined));

  const { allowStaleIndex, developerMode, mtp, adbOnlock, password, ignoreBattery, ignoreSystemSize } = order;
  const { channels } = await repository.catalogue();
  const update: UpdateOrder = {
    kind: 'update',
    device: codename,
    channel: channelFor(channels, codename, order.channel),
    build: 0,
    filter: 'full',
    revision: order.revision,
    wipe: wipes(order),
    ...{ allowStaleIndex, developerMode, mtp, adbOnlock, password, ignoreBattery, ignoreSystemSize },
  };
  const offer = await findOffer(services.stores, repository, { serial, installed: {} }, update, pin);
  const { target } = offer.path.plan;
  if (target === null)
    throw new SlipwayError(
      'unknown-build',
      sentences(
        msg('{channel} has no full image to install.', { channel: offer.deviceIndex.channel.name }),
        textOf(offer.path.plan, 'why'),
      ),
    );
  // The firmware must fit the images, which a redirected channel takes from another.
  const channel = [leadsTo(offer.deviceIndex), update.channel].find((name) => name && named.includes(name));
  return {
    ...loaded,
    warnings: [...loaded.warnings, ...warningsOf(offer.path)],
    steps: settle(recipe, valuesOf(recipe, order, channel ?? update.channel)),
    channels,
    offer,
    target,
    update,
    mirrored: await isMirrored(services, codename),
  };
}

export async function planOtherSystem(
  services: Services,
  codename: string,
  order: InstallOrder,
): Promise<RecipePlan> {
  const loaded = await loadRecipe(services, codename, order.os);
  const { system } = loaded.recipe;
  const steps = settle(loaded.recipe, valuesOf(loaded.recipe, order, undefined));
  const keepsData = wipes(order) && !actionsOf(steps.before).some((action) => effectOf(action) === 'wipe');
  const noWipe = msg(
    "The recipe for {system} has no step that deletes the owner's data, so Slipway does not delete it.",
    { system },
  );
  return {
    ...loaded,
    warnings: [...loaded.warnings, ...(keepsData ? [noWipe] : [])],
    steps,
    mirrored: await isMirrored(services, codename),
  };
}

async function isMirrored({ recipes }: Services, codename: string): Promise<boolean> {
  return (await recipes.index()).entries.get(codename)?.mirrored ?? false;
}

function channelFor(channels: Channels, device: string, typed: string | undefined): string {
  const channel =
    typed === undefined ? suggestChannel(channels, device) : channelOnTrack(channels, device, typed);
  if (channel) return channel;
  throw new SlipwayError('unknown-device', msg('The server has no images for {device}.', { device }));
}

/** Throws unless this computer has a fastboot that can do all the steps. */
export async function requireFastboot({ phones }: Services, { before, after }: Steps): Promise<void> {
  const actions = actionsOf([...before, ...after]);
  if (!actions.some(needsFastboot)) return;
  const types = actions.flatMap((action): FileSystem[] =>
    action.verb === 'format' ? [action.type ?? 'ext4'] : [],
  );
  await phones.bootloaders?.require([...new Set(types)]);
}
