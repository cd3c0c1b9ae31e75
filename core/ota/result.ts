import { flagsOf } from './command-file.ts';
import type { Expectation } from './expectation.ts';
import { dataChangesOf, type Order } from '../order/order.ts';
import type { Result } from '../ledger/record.ts';
import type { Visit } from './visit.ts';

/** The result of the last run of recovery that the job saw, with a note of all that was not seen. */
export function resultOf({ applied, job }: Visit): Result {
  if (!applied) throw new Error('No run of recovery has been seen.');
  const { build = null, confirmed, expected, identity } = applied;
  const notes = [
    !confirmed && whyUnconfirmed(expected),
    expected.wipe && unreadFlags(job.order, identity !== undefined),
  ];
  return {
    outcome: expected.updates ? 'updated' : 'reset',
    build,
    confirmed,
    note: notes.filter(Boolean).join(' ') || undefined,
  };
}

function whyUnconfirmed({ updates, wipe }: Expectation): string {
  if (!updates) return 'The reset was seen to begin, but the end of its log was not seen.';
  return `${wipe ? 'A wipe turns adb off' : 'The phone does not answer over adb'}, so its build was not read back.`;
}

/** Halium recoveries unmount /data once they have formatted it. A phone that answers has developer mode on. */
function unreadFlags(order: Order, answers: boolean): string | undefined {
  const flags = flagsOf({ ...dataChangesOf(order), ...(answers && { developerMode: false }) });
  if (flags.length === 0) return undefined;
  return `Recovery was told to enable ${flags.join(', ')}, which was not read back: some recoveries lose flags after a wipe.`;
}
