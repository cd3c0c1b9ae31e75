import { abortable } from '../async/wait.ts';
import { readDescription } from '../backup/read.ts';
import { restoreWarnings } from '../data/restore-plan.ts';
import { causeOf, problemOf } from '../errors.ts';
import { readImages } from '../inspect/partition-images.ts';
import type { Check } from '../job/check.ts';
import type { Services } from '../job/context.ts';
import {
  type FlashOrder,
  type InstallOrder,
  isForProduction,
  type Order,
  type RestoreOrder,
  type UpdateOrder,
  usesServer,
  wipes,
} from '../order/order.ts';
import { whyNotFrom } from '../order/starts-from.ts';
import { checkBattery } from '../ota/checks.ts';
import { knownOf } from '../ota/note-reading.ts';
import { offerFor } from '../ota/preview.ts';
import { leadsTo } from '../plan/offer.ts';
import { withPrevious } from '../plan/previous.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { english, type Message, msg, sentences } from '../text/message.ts';
import { textOf, warningsOf } from '../text/worded.ts';
import type { Review, Taken } from './proposal.ts';

/** Gives nothing, or false, where there is nothing to say. */
type Warning = (taken: Taken, services: Services) => Message | false | undefined;

/** Warnings that follow from the phone and the order alone, in the order in which they are shown. */
const WARNINGS: readonly Warning[] = [
  unreadable,
  wrongStart,
  waitingWipe,
  incompleteSystem,
  unfinishedWipe,
  lowBattery,
  openToBuyer,
];

type Planner<O> = (order: O, taken: Taken, services: Services, signal: AbortSignal) => Promise<Review>;

/** For a kind that must ask a server or read files to know what it would do. What it throws becomes a warning. */
const PLANNERS: { readonly [K in Order['kind']]?: Planner<Order & { kind: K }> } = {
  update: planUpdate,
  install: planInstall,
  flash: planFlash,
  restore: planRestore,
};

/** A question must not wait for a server that is down. */
const PLAN_MS = 10_000;

/** What a person must know before they agree to an order for one phone. */
export async function reviewOf(services: Services, taken: Taken, signal: AbortSignal): Promise<Review> {
  const planned = await plan(services, taken, signal);
  const general = WARNINGS.flatMap((warning) => warning(taken, services) || []);
  const byText = new Map([...general, ...planned.warnings].map((warning) => [english(warning), warning]));
  return { ...planned, warnings: [...byText.values()] };
}

async function plan(services: Services, taken: Taken, signal: AbortSignal): Promise<Review> {
  const planner = PLANNERS[taken.order.kind] as Planner<Order> | undefined;
  if (!planner || !taken.reading) return { warnings: [] };
  const inTime = AbortSignal.any([signal, AbortSignal.timeout(PLAN_MS)]);
  try {
    return await abortable(planner(taken.order, taken, services, inTime), inTime);
  } catch (error) {
    const warning = inTime.aborted
      ? msg('The server did not answer in time, so Slipway cannot say yet what this phone would get.')
      : sentences(msg('The job will probably fail.'), causeOf(error), textOf(problemOf(error), 'remedy'));
    return { warnings: [warning] };
  }
}

function unreadable({ problem }: Taken): Message | undefined {
  return (
    problem &&
    sentences(msg('Slipway cannot read this phone.'), textOf(problem, 'message'), textOf(problem, 'remedy'))
  );
}

/** Only a phone that a person has named gets this far. */
function wrongStart({ order, phone, reading }: Taken): Message | undefined {
  const otherSystem = reading && 'session' in reading ? Boolean(reading.otherSystem) : undefined;
  return whyNotFrom(order, phone.attachment?.state, otherSystem)?.reason;
}

function waitingWipe({ phone }: Taken, { stores }: Services): Message | false {
  const { wipeIsSet } = stores.phoneRecords.viewOf(phone);
  return wipeIsSet && msg('A wipe is still set on this phone. It will run the next time recovery starts.');
}

function incompleteSystem({ phone, order }: Taken, { stores }: Services): Message | false {
  if (stores.phoneRecords.viewOf(phone).system !== 'unknown') return false;
  return usesServer(order)
    ? msg('The system on this phone may be incomplete.')
    : msg(
        'The system on this phone may be incomplete. This order does not repair it, so the phone may not start.',
      );
}

function unfinishedWipe({ phone, order }: Taken, { stores }: Services): Message | false {
  const { unfinished, data, wipeIsSet } = stores.phoneRecords.viewOf(phone);
  if (!unfinished || !wipes(unfinished.order)) return false;
  if (wipes(order))
    return (
      hasPassword(unfinished.order) &&
      !hasPassword(order) &&
      msg('The failed job had a password. These options set none.')
    );
  return (
    data !== 'wiped' &&
    !wipeIsSet &&
    msg("A wipe failed on this phone. With these options, the owner's data is not wiped.")
  );
}

function hasPassword(order: Order): boolean {
  return 'password' in order && order.password !== undefined;
}

function lowBattery({ order, reading }: Taken, { stores }: Services): Message | undefined {
  if (!reading || !('session' in reading)) return undefined;
  const ignores = 'ignoreBattery' in order && order.ignoreBattery;
  return warningsIn([checkBattery(reading, stores.settings.value('apply_min_battery'), ignores)])[0];
}

function openToBuyer({ order }: Taken): Message | false {
  const letsIn = Boolean(order.developerMode || order.sshKeys?.length || order.wifi?.length);
  return (
    letsIn &&
    isForProduction(order) &&
    msg(
      'The phone is marked as new, but keeps adb, your SSH keys or your Wi-Fi password. Do not ship it like this.',
    )
  );
}

function warningsIn(checks: readonly Check[]): Message[] {
  return checks
    .filter(({ status }) => status === 'warn' || status === 'fail')
    .map((check) => sentences(textOf(check, 'detail'), check.problem && textOf(check.problem, 'remedy')));
}

async function planUpdate(
  order: UpdateOrder,
  { phone, reading }: Taken,
  services: Services,
): Promise<Review> {
  if (!reading || !('session' in reading)) return { warnings: [] };
  const known = knownOf(services.stores.phoneRecords, phone, reading);
  const { ledger, phoneRecords } = services.stores;
  const choice = await withPrevious(ledger.history, phoneRecords.keyOf(phone), order);
  const { deviceIndex, path } = await offerFor(services, choice, known);
  const build = path.plan.target;
  const buildName = nameOfBuild(deviceIndex.index.images, build) ?? null;
  return { warnings: warningsOf(path), target: { channel: leadsTo(deviceIndex), build, buildName } };
}

async function planRestore(
  order: RestoreOrder,
  { phone, reading }: Taken,
  { stores }: Services,
): Promise<Review> {
  if (!reading || !('session' in reading)) return { warnings: [] };
  const backup = await readDescription({ path: order.file, passphrase: order.passphrase });
  return { warnings: restoreWarnings(backup, phone, knownOf(stores.phoneRecords, phone, reading)) };
}

async function planInstall(
  order: InstallOrder,
  { phone, reading }: Taken,
  services: Services,
  signal: AbortSignal,
): Promise<Review> {
  const { previewInstall } = await import('../install/preview.ts');
  const preview = await previewInstall(services, phone, order, signal);
  const { channel, target: build, targetName: buildName, notes, checks } = preview;
  const unlocks = order.unlock && reading && 'bootloader' in reading && reading.locked;
  const warnings = [
    ...warningsOf(preview),
    ...warningsIn(checks),
    unlocks && msg('The bootloader is locked. Slipway unlocks it, which deletes all data.'),
    !wipes(order) &&
      channel !== null &&
      msg('The data is kept where the recipe allows, but Ubuntu Touch may not start on it.'),
  ];
  return {
    warnings: warnings.flatMap((one) => one || []),
    notes,
    androidVersion: preview.androidVersion ?? undefined,
    target: channel === null ? undefined : { channel, build, buildName },
  };
}

async function planFlash({ images }: FlashOrder, { reading }: Taken): Promise<Review> {
  await readImages(images);
  const isLocked = reading && 'bootloader' in reading && reading.locked;
  return { warnings: isLocked ? [msg('The bootloader is locked, so nothing can be written.')] : [] };
}
