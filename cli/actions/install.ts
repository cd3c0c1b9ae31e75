import { SlipwayError } from '../../core/errors.ts';
import { requireFile } from '../../core/install/checks.ts';
import type { InstallPreview } from '../../core/install/preview.ts';
import { fetchInstall, mirrorInstall, tracksWithRecipe } from '../../core/install/offline-copy.ts';
import type { InstallOrder } from '../../core/order/order.ts';
import { totalSize } from '../../core/repository/image-index.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import type { RecipeFlags } from '../commands/install.ts';
import { type PhoneFlags, type RecoveryFlags, splitPhoneFlags } from '../flags.ts';
import type { Invocation } from '../invocation.ts';
import { openBoard } from '../terminal/board.ts';
import { describeCheck } from '../terminal/checks.ts';
import { describeNote } from '../terminal/proposal.ts';
import { Styled } from '../terminal/output.ts';
import { describeProgress } from '../terminal/wording.ts';
import { runOrder } from './jobs.ts';
import { installOrderOf } from './orders.ts';

export type InstallCommandFlags = PhoneFlags & RecoveryFlags & RecipeFlags;

const PROGRESS_MS = 200;

export async function install(call: Invocation, flags: InstallCommandFlags): Promise<number> {
  const [phones, { yes, ...rest }] = splitPhoneFlags(flags);
  const order = await installOrderOf(rest);
  for (const path of order.files ?? []) await requireFile(path);
  return runOrder(call, order, phones, yes);
}

export async function recipes(call: Invocation): Promise<void> {
  const found = await (await call.station()).listRecipes(call.signal);
  call.out.list(
    'recipe',
    found,
    {
      Model: ({ device }) => device,
      Name: ({ name }) => name,
      Install: ({ reason, byHand }) =>
        reason ? `no. ${reason}` : byHand.length > 0 ? 'yes, with a file that you download' : 'yes',
      'With --os': ({ otherSystems }) =>
        otherSystems.flatMap(({ name, supported }) => (supported ? name : [])).join(', '),
    },
    'There are no recipes.',
  );
  const supported = found.filter((recipe) => recipe.supported).length;
  if (found.length > 0)
    call.out.line(`Slipway can install ${supported} of ${plural(found.length, 'model')}.`);
}

export async function planInstall(
  call: Invocation,
  serial: string | undefined,
  order: InstallOrder,
): Promise<void> {
  if (serial === undefined && !order.device)
    throw new SlipwayError('usage', 'The plan of an install needs a phone or a model.', {
      remedy: 'Give -s SERIAL or -d DEVICE.',
    });
  const preview = await (await call.station()).previewInstall(serial, order, call.signal);
  const { out } = call;
  const { target } = preview;
  const why =
    target === null
      ? `The recipe installs ${preview.system} with no system image.`
      : `A first install takes ${order.revision === undefined ? 'the newest full image' : 'the full image of the build that was asked for'}.`;
  out.record('plan', {
    ...preview,
    install: true,
    images: target === null ? [] : [{ type: 'full', version: target }],
    reboots: 1,
    why,
  });
  for (const line of describePlan(preview)) out.line(line);
}

function describePlan(preview: InstallPreview): (string | Styled)[] {
  const { name, device, channel, target, targetName, size, toDownload, firmware, notes, options, steps } =
    preview;
  const section = (title: string, lines: readonly string[]): (string | Styled)[] =>
    lines.length > 0
      ? ['', Styled.as('bold', title), ...lines.map((line) => `  ${printableLine(line)}`)]
      : [];
  const build = targetName ? `${targetName} (build ${target})` : `build ${target}`;
  return [
    Styled.as(
      'bold',
      printableLine(`${name} (${device}): ${channel === null ? preview.system : `${build} of ${channel}`}`),
    ),
    ...section('Read first', [
      ...notes.map(describeNote),
      ...(preview.androidVersion ? [`This phone runs Android ${preview.androidVersion}.`] : []),
    ]),
    ...section(
      'Options',
      options.map(
        ({ name, label, value, choices }) =>
          `${name}=${value ?? ''}: ${label}${choices ? ` (${choices.map((one) => one.value).join(', ')})` : ''}`,
      ),
    ),
    ...section('Download and check', [
      ...firmware.map(({ name, url, byHand, size }) =>
        size === null
          ? `${name}${byHand ? ', which you download and give with --file' : ''}: ${url}`
          : `${name}: ${formatBytes(size)}, in the cache`,
      ),
      ...(target === null
        ? []
        : [
            `the system image: ${formatBytes(size)}, ${toDownload > 0 ? `of which ${formatBytes(toDownload)} is not yet` : 'all'} in the cache`,
          ]),
    ]),
    ...section(
      'Then',
      steps.map((step, at) => `${String(at + 1).padStart(2)}. ${step}`),
    ),
    '',
    ...preview.warnings.map((warning) => Styled.as('yellow', printableLine(warning))),
    ...preview.checks.map(describeCheck),
  ];
}

/** Runs a download with a bar, or with `progress` records. */
async function withBar<T>(
  call: Invocation,
  work: (onProgress: (done: number, total: number) => void) => Promise<T>,
): Promise<T> {
  let [bar, shownAt] = ['checking', -Infinity];
  using board = await openBoard(call.out, () => [bar]);
  return await work((done, total) => {
    if (done < total && performance.now() - shownAt < PROGRESS_MS) return;
    shownAt = performance.now();
    const progress = { stage: 'downloading', done, total } as const;
    bar = describeProgress(progress);
    board.print('progress', { serial: null, ...progress });
  });
}

export async function fetchForInstall(call: Invocation, order: InstallOrder): Promise<void> {
  const station = await call.station();
  const { plan, firmware } = await withBar(call, (onProgress) =>
    fetchInstall(station, order, onProgress, call.signal),
  );
  const { device, channel } = plan.offer.deviceIndex;
  const size = plan.offer.path.plan.size + totalSize(firmware);
  call.out.record(
    'fetched',
    { channel: channel.name, device, build: plan.target, size, firmware: firmware.map(({ name }) => name) },
    `The recipe for ${device}, its firmware and build ${plan.target} of ${channel.name} are in the cache, verified: ${formatBytes(size)}.`,
  );
}

/** Copies the recipes of `devices`, and brings those that the mirror already has up to date. */
export async function mirrorRecipes(
  call: Invocation,
  folder: string,
  tracks: readonly { channel: string; device: string; revision?: number }[],
  devices: readonly string[],
  flags: RecipeFlags,
): Promise<void> {
  const station = await call.station();
  for (const { channel, device, revision } of await tracksWithRecipe(folder, tracks, devices)) {
    const order = await installOrderOf({ ...flags, channel, device, revision });
    const firmware = await withBar(call, (onProgress) =>
      mirrorInstall(station, folder, order, onProgress, call.signal),
    );
    const size = totalSize(firmware);
    call.out.record(
      'mirrored-recipe',
      { channel, device, files: firmware.length, size },
      `It holds the install recipe for ${device} on ${channel}, with ${formatBytes(size)} of firmware.`,
    );
  }
}
