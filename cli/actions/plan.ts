import { abortable } from '../../core/async/wait.ts';
import { hasCode, remedyFor, SlipwayError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { describe, type Image, parseIndex } from '../../core/repository/image-index.ts';
import type { Plan } from '../../core/plan/resolver/resolve.ts';
import type { PathChoice, UpdateOrder } from '../../core/order/order.ts';
import type { Preview } from '../../core/ota/preview.ts';
import { Phone } from '../../core/phone/phone.ts';
import { nameOfBuild } from '../../core/plan/releases.ts';
import { pathOnIndex } from '../../core/plan/upgrade-path.ts';
import { readGivenFile } from '../../core/store/given-file.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import { describeModel } from '../../core/text/model.ts';
import type { RecipeFlags } from '../commands/install.ts';
import { type PathFlags, resolveSwitch } from '../flags.ts';
import type { Invocation } from '../invocation.ts';
import { describeCheck } from '../terminal/checks.ts';
import { type Output, Styled } from '../terminal/output.ts';
import { describeBuild } from '../terminal/wording.ts';
import { installOrderOf, refuseRecipeFlags } from './orders.ts';

export interface PlanFlags
  extends PathFlags, RecipeFlags, Pick<UpdateOrder, 'deviceTarball' | 'customTarball' | 'acceptUnverified'> {
  readonly serial?: string;
  readonly index?: string;
  readonly install?: boolean;
}

export async function plan(call: Invocation, flags: PlanFlags): Promise<void> {
  const { serial, index, install, ...choice } = resolveSwitch(flags);
  if (install || (serial !== undefined && (await needsInstall(call, serial, choice.channel))))
    return (await import('./install.ts')).planInstall(call, serial, await installOrderOf(choice));
  refuseRecipeFlags(choice);
  if (index !== undefined) return planOnFile(call.out, index, choice);
  if (serial === undefined && !(choice.device && choice.channel)) {
    throw new SlipwayError('usage', 'Say what to make a plan for.', {
      remedy: 'Give -s SERIAL, or -d DEVICE -c CHANNEL, or --index FILE.',
    });
  }
  const station = await call.station();
  const { plan, images, ...about } = await station.preview(
    serial,
    { kind: 'update', ...choice },
    call.signal,
  );
  const { out } = call;
  const leads = about.redirect
    ? `, which redirects to ${about.redirect}`
    : about.alias
      ? `, an alias for ${about.alias}`
      : '';
  out.line(
    Styled.as(
      'bold',
      `${describeModel(about.device, station.stores.modelNames.nameOf(about.device))} on ${about.channel}${leads}`,
    ),
  );
  if (about.restart) out.line(about.restart);
  show(out, plan, {
    ...about,
    builds: [...new Set(images.map(({ version }) => version))].sort((a, b) => a - b),
  });
  if (plan.target !== null) out.line(`${formatBytes(about.toDownload)} of this is not downloaded yet.`);
  for (const { path, replaces } of about.localFiles)
    out.line(
      printableLine(
        `${path} ${replaces.length > 0 ? `replaces ${replaces.join(' and ')}` : 'is added to the image'}.`,
      ),
    );
  for (const warning of about.warnings) out.line(Styled.as('yellow', warning));
  if (about.newerRelease) out.line(`A newer release is available: --upgrade moves to ${about.newerRelease}.`);
  if (about.checks.length > 0) out.line();
  for (const check of about.checks) out.line(describeCheck(check));
}

/** With a channel, a phone that runs Android can be updated from an Ubuntu Touch recovery that it already has. */
async function needsInstall(call: Invocation, serial: string, channel: string | undefined): Promise<boolean> {
  const { phones } = await call.station();
  await abortable(phones.start(), call.signal);
  if (!phones.find(serial)) await abortable(phones.watchBootloaders(), call.signal);
  const phone = new Phone(phones, serial);
  const state = phone.attachment?.state;
  return (
    state === 'bootloader' || (state === 'booted' && !channel && (await phone.read(call.signal)).otherSystem)
  );
}

async function planOnFile(out: Output, path: string, choice: PathChoice): Promise<void> {
  const images = await readImages(path);
  const { plan } = pathOnIndex(images, choice);
  show(out, plan, { targetName: nameOfBuild(images, plan.target) ?? null });
}

async function readImages(path: string): Promise<readonly Image[]> {
  try {
    return parseIndex(await readGivenFile(path, LIMITS.jsonBytes), path).images;
  } catch (cause) {
    if (!hasCode(cause, 'bad-index')) throw cause;
    const remedy = remedyFor('bad-index', 'localFile');
    throw new SlipwayError('bad-index', cause.message, { cause, remedy });
  }
}

function show(
  out: Output,
  plan: Plan,
  about: Pick<Preview, 'targetName'> & Partial<Preview> & { builds?: number[] },
): void {
  const brief = (images: readonly Image[]): object[] =>
    images.map(({ type, version }) => ({ type, version }));
  if (out.json) {
    const runnersUp = plan.runnersUp.map((candidate) => ({ ...candidate, images: brief(candidate.images) }));
    return out.record('plan', { ...about, ...plan, images: brief(plan.images), runnersUp });
  }
  const { LC_ALL, LC_MESSAGES, LANG } = process.env;
  const locale = LC_ALL || LC_MESSAGES || LANG || new Intl.Collator().resolvedOptions().locale;
  if (plan.target === null) out.line(`No update. ${plan.why}`);
  else {
    out.line(
      `From ${describeBuild(plan.from, plan.from === about.installedBuild ? about.installedName : null)} to ${describeBuild(plan.target, about.targetName)}: ${formatBytes(plan.size)}, ${plural(plan.reboots, 'restart')}, phase ${plan.phase}%, score ${plan.score}.`,
    );
    for (const image of plan.images) {
      const notes = printableLine(describe(image, locale));
      out.line(
        `  ${image.type.padEnd(5)} ${String(image.version).padEnd(4)} ${formatBytes(image.size).padStart(9)}  ${image.bootme ? '(then a restart) ' : ''}${notes}`,
      );
    }
    out.line(plan.why);
  }
  if (plan.runnersUp.length > 0) out.line('Other ways to update:');
  for (const { images, score, size, reboots, heldBack } of plan.runnersUp) {
    const steps = images.map(({ type, version }) => `${type} ${version}`);
    if (steps.length > 6) steps.splice(3, steps.length - 5, '…');
    out.line(
      `  score ${score}: ${steps.join(', ')} (${formatBytes(size)}, ${plural(reboots, 'restart')}${heldBack ? ', held back' : ''})`,
    );
  }
}
