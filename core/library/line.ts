import { SlipwayError } from '../errors.ts';
import { OUTCOMES } from '../ledger/record.ts';
import { checkLineOrder } from '../line/check-order.ts';
import { Line } from '../line/line.ts';
import { lineOrderSchema } from '../order/line-order.ts';
import { usesServer } from '../order/order.ts';
import type { Station } from '../station/station.ts';
import { validate } from '../text/validate.ts';
import { follow, resultOf } from './jobs.ts';
import type { LineOptions, LineWatch, RunningLine } from './types.ts';

export async function armLine(
  station: Station,
  { newBatch, ...options }: LineOptions,
  { onProgress, onAttention, onResult, onSkipped, onWarning }: LineWatch,
): Promise<RunningLine> {
  const order = validate(options, lineOrderSchema, "The line's order");
  if (usesServer(order.order) && !order.order.channel)
    throw new SlipwayError('usage', 'A line that updates or installs needs a channel.', {
      remedy: 'Name one in the order.',
    });
  await checkLineOrder(station, order);
  const line = await Line.arm(station, order, newBatch);
  const batch = line.view.batch.id;
  const { floor } = station.stores.ledger;
  const warn = (): void => void (floor?.status.problem && onWarning?.(floor.status.problem));
  warn();
  const listeners = [
    floor?.changed.on(warn),
    line.passedOver.on(({ serial, standing, reason }) => onSkipped?.({ serial, standing, reason })),
    station.started.on((job) => {
      if (job.options.batch !== batch) return;
      follow(job, {
        onProgress: (progress) => onProgress?.({ serial: job.serial, ...progress }),
        onAttention: (attention) => onAttention?.({ serial: job.serial, ...attention }),
      });
      void job.ended.then((record) => onResult?.(resultOf(record, OUTCOMES)));
    }),
  ];
  const stopped = line.stopped.then(() => listeners.forEach((stop) => stop?.()));
  const stop = (): Promise<void> => (line.drain(), stopped);
  return {
    batch,
    get figures() {
      const { passed, failed, perHour, firstPassYield } = line.view;
      return { passed, failed, perHour, firstPassYield };
    },
    retry: (serial) => line.retry(serial),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}
