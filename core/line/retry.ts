import { SlipwayError } from '../errors.ts';
import type { Stores } from '../home/stores.ts';
import { lastJobsOf } from '../ledger/ledger.ts';
import { msg, withTerminalText } from '../text/message.ts';

/** Tells the line, in whichever process it is or will be armed, to run again the failed phones that have this name. */
export async function requestRetry(
  { ledger, requests }: Stores,
  name: string,
  batch?: string,
): Promise<void> {
  const onLine = ({ batch: its }: { batch: string | null }): boolean =>
    batch ? its === batch : its !== null;
  const last = await lastJobsOf(ledger.history, name, onLine).catch(() =>
    lastJobsOf(ledger.own.history, name, onLine),
  );
  const failed = last.filter(({ error }) => error);
  if (failed.length === 0) {
    throw new SlipwayError('usage', msg('{name} has no failed job on a line to retry.', { name }), {
      remedy: withTerminalText(
        msg('History shows which phones have failed.'),
        'Run `slipway history --outcome failed` to see which have.',
      ),
    });
  }
  for (const { id } of failed) requests.leave(`job ${id}`, 'retry');
}
