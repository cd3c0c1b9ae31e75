import { abortable } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { isPassedOver, readDevices } from '../../core/monitor/devices.ts';
import { Line, type LineView } from '../../core/line/line.ts';
import { describeOrder, needsConsent } from '../../core/order/order.ts';
import { checkLineOrder } from '../../core/line/check-order.ts';
import { whyNotThisModel, whyNotThisPort } from '../../core/line/decide.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import type { Station } from '../../core/station/station.ts';
import { printableLine } from '../../core/text/printable.ts';
import type { RecipeFlags } from '../commands/install.ts';
import { type PathFlags, type RecoveryFlags, type ResetFlags, resolveSwitch } from '../flags.ts';
import { aborted } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { askFor, askToWipe, requireTerminal } from '../terminal/consent.ts';
import { showInstallNotes } from '../terminal/install-notes.ts';
import { reportJobs } from '../terminal/job-reports.ts';
import { describePhone } from '../terminal/wording.ts';
import { noteSilentAdb } from './jobs.ts';
import { installOrderOf, orderOf, refuseRecipeFlags, resetKindOf } from './orders.ts';

export interface LineFlags extends PathFlags, ResetFlags, RecoveryFlags, RecipeFlags {
  readonly install?: boolean;
  readonly wipe?: boolean;
  readonly port?: string[];
  readonly model?: string[];
  readonly newBatch?: boolean;
}

export async function line(call: Invocation, flags: LineFlags): Promise<void> {
  const {
    factory,
    production,
    install,
    port: ports,
    model: models,
    newBatch,
    yes,
    ...rest
  } = resolveSwitch(flags);
  if (!factory && !production && rest.channel === undefined) {
    throw new SlipwayError('usage', 'The line needs to know what to do.', {
      remedy: 'Give -c CHANNEL, --factory or --production.',
    });
  }
  if (install && (factory || production))
    throw new SlipwayError('usage', 'The line can install or reset, not both.', {
      remedy: 'Leave one of them out.',
    });
  if (!install) refuseRecipeFlags(rest);
  const lineOrder = {
    order: install
      ? await installOrderOf(rest)
      : await orderOf(factory || production ? resetKindOf(flags) : 'update', rest),
    ports,
    models,
  };
  if (!yes) requireTerminal('Starting the line');
  const station = await call.station();
  await abortable(checkLineOrder(station, lineOrder), call.signal);
  await abortable(station.phones.start(), call.signal);
  if (install) await abortable(station.phones.watchBootloaders(), call.signal);
  noteSilentAdb(call, station);
  if (!yes) await askToArm(call, station, lineOrder);
  const secondInterrupt = call.interrupts.next();

  const armed: { line?: Line } = {};
  using board = await reportJobs(call, station, () => (armed.line ? [summaryOf(armed.line.view)] : []));
  call.signal.throwIfAborted();
  const line = (armed.line = await Line.arm(station, lineOrder, newBatch));
  const tell = (text: string): void => {
    const { state, batch, passed, failed, perHour, cycleSeconds } = line.view;
    board.print('line', { state, batch: batch.id, passed, failed, perHour, cycleSeconds }, text);
  };
  line.passedOver.on(({ id, serial, standing, reason, record }) => {
    const how = standing === 'failed' ? ` To try again, run: slipway retry ${id}` : '';
    board.print(
      'skipped',
      { serial, standing, reason, endedAt: record?.endedAt },
      printableLine(`${id}: skipped. ${reason}${how}`),
    );
  });
  tell(
    `The line is running: ${describeOrder(lineOrder.order)}. ${summaryOf(line.view)} Press Ctrl-C to stop it.`,
  );

  await aborted(call.signal);
  line.drain();
  if (line.state === 'draining')
    tell('The line takes no more phones. Running jobs will finish. Press Ctrl-C again to cancel them.');
  void aborted(secondInterrupt).then(() => station.jobs.forEach((job) => job.cancel()));
  // A job's result is printed as it ends, and so before the summary.
  await Promise.all([line.stopped, ...station.jobs.map(({ ended }) => ended)]);
  tell(`The line has stopped. ${summaryOf(line.view)}`);
}

async function askToArm(call: Invocation, station: Station, lineOrder: LineOrder): Promise<void> {
  const { order, ports, models } = lineOrder;
  // A phone that cannot be read yet may turn out to be of the line's model.
  const taken = (await readDevices(station, call.signal)).filter((device) => {
    const { port, slot, model: said } = device;
    const model = (order.kind === 'install' && said && station.stores.modelNames.codenameOf(said)) || said;
    return (
      !isPassedOver(order, device) &&
      !whyNotThisPort(lineOrder, { port: port ?? undefined, slot: slot ?? undefined }) &&
      !(model && whyNotThisModel(lineOrder, model))
    );
  });
  const whom = [
    `every ${models?.join(' or ') ?? 'phone'} that is or gets plugged ${ports ? `into ${ports.join(', ')}` : 'in'}`,
    ...taken.map((phone) => `attached now: ${describePhone(phone)}`),
  ];
  if (order.kind === 'install') await showInstallNotes(call, order, taken);
  if (needsConsent(order)) return askToWipe(call, whom);
  call.out.note(`This updates ${whom.join('\n  ')}`);
  await askFor(call, 'yes');
}

function summaryOf({ batch, passed, failed, perHour, cycleSeconds }: LineView): string {
  const pace = perHour === null ? '' : `, ${perHour} an hour, ${cycleSeconds} s each`;
  return `Batch ${batch.id}: ${passed} passed, ${failed} failed${pace}.`;
}
