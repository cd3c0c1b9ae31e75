import { abortable } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { checkOrderFields } from '../../core/ledger/fields.ts';
import type { Fields } from '../../core/ledger/record.ts';
import { batchOutlook } from '../../core/line/batch-outlook.ts';
import { english } from '../../core/text/message.ts';
import { checkLineOrder } from '../../core/line/check-order.ts';
import { Line, type LineView } from '../../core/line/line.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { choosePhones } from '../../core/proposal/choose.ts';
import { propose } from '../../core/proposal/propose.ts';
import { viewOfProposal } from '../../core/proposal/view.ts';
import type { Station } from '../../core/station/station.ts';
import { printableLine } from '../../core/text/printable.ts';
import { aborted } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { requireTerminal } from '../terminal/consent.ts';
import { reportJobs } from '../terminal/job-reports.ts';
import { askToStart, numberedSteps } from '../terminal/proposal.ts';
import { noteSilentAdb } from './jobs.ts';
import { flagOf, lineOrderOf, type OrderFlags } from './orders.ts';
import { savedOrderOf } from './saved-orders.ts';
import { describeOrder } from '../terminal/wording.ts';

export interface LineFlags extends OrderFlags {
  /** The name of a saved order. */
  readonly order?: string;
  readonly newBatch?: boolean;
  readonly field?: Fields;
}

export async function line(
  call: Invocation,
  { order: name, newBatch, field, yes, ...flags }: LineFlags,
): Promise<void> {
  const given = name === undefined ? await fromFlags(flags) : await fromName(call, name, flags);
  const fields = checkOrderFields(field, false);
  if (!yes) requireTerminal('Starting the line');
  const station = await call.station();
  const lineOrder = await abortable(checkLineOrder(station, given), call.signal);
  await abortable(station.phones.start(), call.signal);
  noteSilentAdb(call, station);
  const outlook = await abortable(batchOutlook(station, lineOrder.order, newBatch), call.signal);
  call.out.line(english(outlook.summary));
  if (outlook.warning) call.out.note(english(outlook.warning));
  if (!yes) await askToArm(call, station, lineOrder);
  else for (const step of numberedSteps(lineOrder.order)) call.out.line(step);
  const secondInterrupt = call.interrupts.next();

  const armed: { line?: Line } = {};
  using board = await reportJobs(call, station, () => (armed.line ? [summaryOf(armed.line.view)] : []));
  call.signal.throwIfAborted();
  const line = (armed.line = await Line.arm(station, lineOrder, newBatch, fields));
  const tell = (text: string): void => {
    const { state, batch, passed, failed, perHour, cycleSeconds } = line.view;
    board.print('line', { state, batch: batch.id, passed, failed, perHour, cycleSeconds }, text);
  };
  line.passedOver.on(({ id, serial, standing, code, reason, record }) => {
    const how = standing === 'failed' ? ` To try again, run: slipway retry ${id}` : '';
    board.print(
      'skipped',
      { serial, standing, code, reason, endedAt: record?.endedAt },
      printableLine(`${id}: skipped. ${reason}${how}`),
    );
  });
  tell(
    `The line is running: ${describeOrder(lineOrder.order)}. ${summaryOf(line.view)} Press Ctrl-C to stop it.`,
  );

  await line.changed.until(() => line.state !== 'armed', call.signal).catch(() => {});
  if (line.view.batch.endedAt) call.out.note(`Batch ${line.view.batch.id} was ended.`);
  line.drain();
  if (line.state === 'draining')
    tell('The line takes no more phones. Running jobs will finish. Press Ctrl-C again to cancel them.');
  void aborted(secondInterrupt).then(() => station.jobs.forEach((job) => job.cancel()));
  // A job's result is printed as it ends, and so before the summary.
  await Promise.all([line.stopped, ...station.jobs.map(({ ended }) => ended)]);
  tell(`The line has stopped. ${summaryOf(line.view)}`);
}

function fromFlags(flags: OrderFlags): Promise<LineOrder> {
  if (flags.factory || flags.production || (flags.channel ?? flags.switch) !== undefined)
    return lineOrderOf(flags);
  throw new SlipwayError('usage', 'The line needs to know what to do.', {
    remedy: 'Give -c CHANNEL, --factory, --production or --order NAME.',
  });
}

function fromName(
  call: Invocation,
  name: string,
  { password, passwordFile, encrypt, passphraseFile, ...others }: OrderFlags,
): Promise<LineOrder> {
  const [other] = Object.keys(others);
  if (other === undefined)
    return savedOrderOf(call, name, { password, passwordFile, encrypt, passphraseFile });
  throw new SlipwayError('usage', `A saved order is run as it was saved, so it takes no ${flagOf(other)}.`, {
    remedy: 'Leave it out, or save another order with it.',
  });
}

async function askToArm(call: Invocation, station: Station, lineOrder: LineOrder): Promise<void> {
  const { order, ports, models } = lineOrder;
  await using attached = await choosePhones(station, lineOrder, { all: true }, call.signal);
  const view = viewOfProposal(station, await propose(station, attached, call.signal));
  const slots = ports?.map((port) => station.stores.slots.get(port) ?? port);
  const where = slots?.length ? `into ${slots.join(', ')}` : 'in';
  await askToStart(
    call,
    order,
    view,
    `every ${models?.join(' or ') || 'phone'} that is or gets plugged ${where}`,
  );
}

function summaryOf({ batch, passed, failed, perHour, cycleSeconds }: LineView): string {
  const pace = perHour === null ? '' : `, ${perHour} an hour, ${cycleSeconds} s each`;
  return `Batch ${batch.id}: ${passed} passed, ${failed} failed${pace}.`;
}
