import { join } from 'node:path';
import { abortable } from '../async/wait.ts';
import { sizeOf } from '../cache/blobs.ts';
import type { Check } from '../job/check.ts';
import type { Services } from '../job/context.ts';
import { requireIdle } from '../job/selection.ts';
import type { InstallOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { listChannels } from '../repository/channels.ts';
import { checked, checkStart, claimOf } from './checks.ts';
import { describeAction } from './describe.ts';
import { chooseModel } from './model.ts';
import { valuesOf } from './options.ts';
import { baseName } from './paths.ts';
import { type FirstInstall, planFirstInstall, requireFastboot } from './plan.ts';
import type { Note, OptionValue } from './recipe.ts';
import type { Step } from './steps.ts';

export interface OptionView {
  readonly name: string;
  readonly label: string;
  readonly hint: string | null;
  /** A boolean for a checkbox. */
  readonly value: OptionValue | null;
  readonly choices: readonly { readonly value: OptionValue; readonly label: string }[] | null;
}

export interface FirmwareView {
  readonly name: string;
  /** With `byHand`, the page that a person gets it from. */
  readonly url: string;
  readonly byHand: boolean;
  /** Null until it is in the cache: a recipe gives no sizes. */
  readonly size: number | null;
}

/** What a first install would do. Making one changes nothing on the phone. */
export interface InstallPreview {
  readonly serial: string | null;
  readonly device: string;
  readonly name: string;
  readonly channel: string;
  /** Every channel that has the model, the newest release first. */
  readonly channels: readonly string[];
  readonly target: number;
  readonly targetName: string | null;
  /** Of the system image, in bytes, and how much of that is not in the cache. */
  readonly size: number;
  readonly toDownload: number;
  readonly firmware: readonly FirmwareView[];
  /** The recipe's own words, to be read first. */
  readonly notes: readonly Note[];
  readonly options: readonly OptionView[];
  /** How the recipe unlocks a bootloader, where it can. `codeUrl` is where its maker gives a code. */
  readonly unlock: { readonly codeUrl: string | null } | null;
  readonly steps: readonly string[];
  readonly checks: readonly Check[];
  readonly warnings: readonly string[];
}

/** The install of a phone or, with none, of any phone of the order's model. */
export async function planFor(
  services: Services,
  order: InstallOrder,
  claims: Parameters<typeof chooseModel>[2] = [],
  serial?: string,
): Promise<FirstInstall> {
  const index = await services.recipes.index();
  const { codename, warnings } = chooseModel(services.stores, index, [
    { by: 'order', name: order.device },
    ...claims,
  ]);
  const repository = await services.servers.repository(order.allowStaleIndex);
  const plan = await planFirstInstall(services, repository, { codename, order, serial });
  return { ...plan, warnings: [...warnings, ...plan.warnings] };
}

export async function previewInstall(
  services: Services,
  phone: Phone | undefined,
  order: InstallOrder,
  signal: AbortSignal,
): Promise<InstallPreview> {
  const { stores, cache } = services;
  if (phone) requireIdle(stores, phone);
  const reading = await phone?.readAnyMode(signal);
  const plan = await abortable(
    planFor(services, order, reading && [claimOf(reading)], phone?.serial),
    signal,
  );
  const { recipe, steps, offer, target } = plan;
  const { channel, index } = offer.deviceIndex;
  const files = offer.path.plan.images.flatMap(({ files }) => files);
  const values = valuesOf(recipe, order, channel.name);
  const unlock = recipe.whenLocked.find((action) => action.verb === 'unlock');
  const described = (some: readonly Step[]): string[] =>
    some.flatMap(({ actions, optional }) =>
      actions.map((action) => describeAction(action) + (optional ? ', if possible' : '')),
    );
  return {
    serial: phone?.serial ?? null,
    device: recipe.codename,
    name: recipe.name,
    channel: channel.name,
    channels: listChannels(plan.channels, recipe.codename)
      .filter(({ name, hidden }) => !hidden || name === channel.name)
      .map(({ name }) => name),
    target,
    targetName: nameOfBuild(index.images, target) ?? null,
    size: offer.path.plan.size,
    toDownload: cache.missingBytes(files),
    firmware: steps.firmware.downloads.map(({ path, url, checksum, byHand }) => ({
      name: baseName(path),
      url,
      byHand,
      size: sizeOf(join(cache.folder, checksum)) ?? null,
    })),
    notes: recipe.notes,
    options: recipe.options.map((option) => ({
      name: option.var,
      label: option.name ?? option.var,
      hint: option.tooltip ?? null,
      value: values.get(option.var) ?? null,
      choices: option.values?.map(({ value, label }) => ({ value, label: label ?? String(value) })) ?? null,
    })),
    unlock: unlock ? { codeUrl: unlock.codeUrl ?? null } : null,
    steps: [
      ...described(steps.before),
      'copy the system image to recovery',
      ...described(steps.after),
      `${plan.update.wipe ? "wipe the owner's data, and " : ''}install the system image`,
    ],
    checks: [
      ...(reading ? await checkStart(stores, reading, recipe, order) : []),
      await checked('fastboot', 'It can do every step.', () => requireFastboot(services, steps)),
      await checked('Host disk', 'It has room for the system image.', () => cache.checkDisk(files)),
    ],
    warnings: plan.warnings,
  };
}
