import { join } from 'node:path';
import { abortable } from '../async/wait.ts';
import { sizeOf } from '../cache/blobs.ts';
import type { Check } from '../job/check.ts';
import type { Services } from '../job/context.ts';
import { requireIdle } from '../job/selection.ts';
import { otherSystemOf } from '../order/kinds.ts';
import type { InstallOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { listChannels } from '../repository/channels.ts';
import type { ImageFile } from '../repository/image-index.ts';
import { english, type Message, msg } from '../text/message.ts';
import { type Warnings, wordedWarnings } from '../text/worded.ts';
import { otherSystemsIn, type SystemSummary } from './catalogue.ts';
import { androidVersionOf, checked, checkOrder, checkStart, claimOf } from './checks.ts';
import { describeAction } from './describe.ts';
import { chooseModel, type Claim } from './model.ts';
import { valuesOf } from './options.ts';
import { baseName } from './paths.ts';
import {
  type FirstInstall,
  planFirstInstall,
  planOtherSystem,
  type RecipePlan,
  requireFastboot,
} from './plan.ts';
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

/** The image of Ubuntu Touch. Another system has none, and so no channel and no target. */
interface SystemImageView {
  readonly channel: string | null;
  /** Every channel that has the model, the newest release first. */
  readonly channels: readonly string[];
  readonly target: number | null;
  readonly targetName: string | null;
  /** In bytes, and how much of that is not in the cache. */
  readonly size: number;
  readonly toDownload: number;
}

const NO_IMAGE: SystemImageView = {
  channel: null,
  channels: [],
  target: null,
  targetName: null,
  size: 0,
  toDownload: 0,
};

/** What a first install would do. Making one changes nothing on the phone. */
export interface InstallPreview extends Warnings, SystemImageView {
  readonly serial: string | null;
  readonly device: string;
  readonly name: string;
  /** The system that is installed, and the others that the recipe offers. */
  readonly system: string;
  readonly otherSystems: readonly SystemSummary[];
  /** Its terms, which the order must accept. They are also among the notes. */
  readonly terms: Note | null;
  /** The version of the Android that the phone runs now. */
  readonly androidVersion: string | null;
  readonly firmware: readonly FirmwareView[];
  /** The recipe's own words, to be read first. */
  readonly notes: readonly Note[];
  readonly options: readonly OptionView[];
  /** How the recipe unlocks a bootloader, where it can. `codeUrl` is where its maker gives a code. */
  readonly unlock: { readonly codeUrl: string | null } | null;
  readonly steps: readonly string[];
  /** The same steps, in the same order. */
  readonly stepsMsg: readonly Message[];
  readonly checks: readonly Check[];
}

/** The install of Ubuntu Touch on a phone or, with none, on any phone of the order's model. */
export function planFor(
  services: Services,
  order: InstallOrder,
  claims: readonly Claim[] = [],
  serial?: string,
): Promise<FirstInstall> {
  return planForModel(services, order, claims, async (codename) => {
    const repository = await services.servers.repository(order.allowStaleIndex);
    return planFirstInstall(services, repository, { codename, order, serial });
  });
}

async function planForModel<Plan extends RecipePlan>(
  { recipes, stores }: Services,
  order: InstallOrder,
  claims: readonly Claim[],
  planOf: (codename: string) => Promise<Plan>,
): Promise<Plan> {
  const { codename, warnings } = chooseModel(stores, await recipes.index(), [
    { by: 'order', name: order.device },
    ...claims,
  ]);
  const plan = await planOf(codename);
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
  const claims = reading ? [claimOf(reading)] : [];
  const ubuntuTouch = otherSystemOf(order)
    ? undefined
    : await abortable(planFor(services, order, claims, phone?.serial), signal);
  const plan =
    ubuntuTouch ??
    (await abortable(
      planForModel(services, order, claims, (codename) => planOtherSystem(services, codename, order)),
      signal,
    ));
  const { recipe, steps } = plan;
  const image = ubuntuTouch ? viewOfImage(ubuntuTouch, services) : NO_IMAGE;
  const values = valuesOf(recipe, order, image.channel ?? undefined);
  const unlock = recipe.whenLocked.find((action) => action.verb === 'unlock');
  const described = describeSteps(plan, ubuntuTouch);
  const checkDisk = (): unknown => ubuntuTouch && cache.checkDisk(filesOf(ubuntuTouch));
  return {
    serial: phone?.serial ?? null,
    device: recipe.codename,
    name: recipe.name,
    system: recipe.system,
    otherSystems: otherSystemsIn(recipe.codename, plan.bytes),
    terms: recipe.terms ?? null,
    androidVersion: (reading && (await androidVersionOf(reading, signal))) ?? null,
    ...image,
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
    steps: described.map(english),
    stepsMsg: described,
    checks: [
      ...(await checkOrder(recipe, order)),
      ...(reading ? await checkStart(stores, reading, plan, order, signal) : []),
      await checked('fastboot', msg('It can do every step.'), () => requireFastboot(services, steps)),
      ...(ubuntuTouch
        ? [await checked(msg('Host disk'), msg('It has room for the system image.'), checkDisk)]
        : []),
    ],
    ...wordedWarnings(plan.warnings),
  };
}

function filesOf({ offer }: FirstInstall): ImageFile[] {
  return offer.path.plan.images.flatMap(({ files }) => files);
}

function viewOfImage(plan: FirstInstall, { cache }: Services): SystemImageView {
  const { recipe, offer, target } = plan;
  const { channel, index } = offer.deviceIndex;
  return {
    channel: channel.name,
    channels: listChannels(plan.channels, recipe.codename)
      .filter(({ name, hidden }) => !hidden || name === channel.name)
      .map(({ name }) => name),
    target,
    targetName: nameOfBuild(index.images, target) ?? null,
    size: offer.path.plan.size,
    toDownload: cache.missingBytes(filesOf(plan)),
  };
}

function describeSteps({ recipe, steps }: RecipePlan, ubuntuTouch: FirstInstall | undefined): Message[] {
  const described = (some: readonly Step[]): Message[] =>
    some.flatMap(({ actions, optional }) =>
      actions.map((action) =>
        optional ? msg('{step}, if possible', { step: describeAction(action) }) : describeAction(action),
      ),
    );
  if (!ubuntuTouch)
    return [
      ...described(steps.before),
      ...(steps.start ? [msg('start {system}', { system: recipe.system })] : []),
    ];
  return [
    ...described(steps.before),
    msg('copy the system image to recovery'),
    ...described(steps.after),
    ubuntuTouch.update.wipe
      ? msg("wipe the owner's data, and install the system image")
      : msg('install the system image'),
  ];
}
