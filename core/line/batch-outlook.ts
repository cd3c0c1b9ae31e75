import type { JobServices } from '../job/runner.ts';
import { type Batch, lastJob, statsOrOwn } from '../ledger/ledger.ts';
import { goalOf, type Order, usesServer, withoutPassword } from '../order/order.ts';
import { Phone } from '../phone/phone.ts';
import { type Message, msg, msgn, sentences } from '../text/message.ts';

/** What starting a line would mean for its batch. */
export interface BatchOutlook {
  /** The open batch that goes on. Null where a new one begins. */
  readonly batch: string | null;
  /** The phones that finished in the station's last batch, where that is another. Each is done again if it is plugged in. */
  readonly doneAgain: number;
  /** Those of them that are plugged in now. */
  readonly doneAgainNow: number;
  readonly summary: Message;
  /** Only where phones would be done again. */
  readonly warning?: Message;
}

/** It changes nothing. */
export async function batchOutlook(
  services: JobServices,
  order: Order,
  newBatch = false,
): Promise<BatchOutlook> {
  const { ledger } = services.stores;
  const server = usesServer(order) ? services.servers.current.address : null;
  const open = await ledger.batches.findOpen(order, server);
  const goesOn = newBatch ? undefined : open;
  const [armedLast] = (await ledger.own.batches.list()).sort((a, b) => b.armedAt.localeCompare(a.armedAt));
  const last = (newBatch && open) || armedLast || (await ledger.batches.lastOpen(server));
  const summary = goesOn
    ? describeOpen(goesOn, (await statsOrOwn(ledger, goesOn.id)).passed)
    : sentences(
        msg('A new batch begins.'),
        last && !last.endedAt && !newBatch && whyNot(last, order, server),
      );
  const outlook = { batch: goesOn?.id ?? null, doneAgain: 0, doneAgainNow: 0, summary };
  if (!last || last.id === goesOn?.id) return outlook;

  const doneAgain = (await statsOrOwn(ledger, last.id)).passed;
  if (doneAgain === 0) return outlook;
  const doneAgainNow = await countAttached(services, last, goesOn);
  const warning = sentences(
    msgn(
      doneAgain,
      '{count} phone finished in the batch {id}. It is done again if it is plugged in.',
      '{count} phones finished in the batch {id}. Each is done again if it is plugged in.',
      { id: last.id },
    ),
    doneAgainNow > 0 &&
      msgn(
        doneAgainNow,
        '{count} finished phone is plugged in now.',
        '{count} finished phones are plugged in now.',
      ),
  );
  return { ...outlook, doneAgain, doneAgainNow, warning };
}

function describeOpen({ id }: Batch, passed: number): Message {
  return sentences(
    msg('The batch {id} goes on.', { id }),
    passed > 0 &&
      msgn(
        passed,
        'Its {count} finished phone is not done again.',
        'Its {count} finished phones are not done again.',
      ),
  );
}

/** Why an open batch does not go on. A password is never stored, so it is the usual thing to be left out. */
function whyNot({ id, order: its, server: itsServer }: Batch, order: Order, server: string | null): Message {
  if (goalOf(its) === goalOf(withoutPassword(order)) && itsServer !== server)
    return msg('The open batch {id} uses another server.', { id });
  const lacksPassword = 'password' in its && its.password && !('password' in order && order.password);
  return lacksPassword
    ? msg('The open batch {id} sets a password, and this order sets none.', { id })
    : msg('The open batch {id} has other options.', { id });
}

async function countAttached(
  { stores, phones }: JobServices,
  last: Batch,
  goesOn: Batch | undefined,
): Promise<number> {
  const { history, own } = stores.ledger;
  const hasPassed = async ({ id: batch }: Batch, phone: string): Promise<boolean> => {
    const job = await lastJob(history, { batch, phone }).catch(() => lastJob(own.history, { batch, phone }));
    return Boolean(job?.outcome) && !job?.error;
  };
  let count = 0;
  for (const key of new Set(phones.list().map(({ id }) => stores.phoneRecords.keyOf(new Phone(phones, id)))))
    if ((await hasPassed(last, key)) && !(goesOn && (await hasPassed(goesOn, key)))) count++;
  return count;
}
