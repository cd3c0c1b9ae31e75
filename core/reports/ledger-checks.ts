import { type Check, check } from '../job/check.ts';
import type { Floor } from '../ledger/floor.ts';
import { type Message, msg, msgn, sentences, withTerminalText } from '../text/message.ts';

const CLOCK_WARNING_MS = 60_000;

/** Throws where the station could not work with the ledger. */
export async function checkLedger(floor: Floor | undefined): Promise<Check[]> {
  if (!floor) return [];
  const { clockAheadMs, isNameTaken } = await floor.examine();
  const { address, waiting } = floor.status;
  const checks = [check(msg('Ledger'), 'pass', msg('Slipway can read and write {address}.', { address }))];
  if (waiting > 0) {
    const lacks = msgn(
      waiting,
      'The ledger lacks {count} job of this station.',
      'The ledger lacks {count} jobs of this station.',
    );
    const remedy = withTerminalText(msg('Slipway is sending what it lacks.'), 'Run `slipway ledger sync`.');
    checks.push(check(msg('Ledger records'), 'warn', sentences(lacks, remedy)));
  }
  if (isNameTaken)
    checks.push(
      check(
        msg('Station name'),
        'warn',
        msg('Another station has the same name. Give this one a name of its own.'),
      ),
    );
  if (Math.abs(clockAheadMs) > CLOCK_WARNING_MS)
    checks.push(check(msg('Ledger clock'), 'warn', describeClock(clockAheadMs)));
  return checks;
}

function describeClock(aheadMs: number): Message {
  const minutes = Math.round(Math.abs(aheadMs) / 60_000);
  return sentences(
    aheadMs > 0
      ? msgn(
          minutes,
          "This computer's clock is {count} minute ahead of the ledger's.",
          "This computer's clock is {count} minutes ahead of the ledger's.",
        )
      : msgn(
          minutes,
          "This computer's clock is {count} minute behind the ledger's.",
          "This computer's clock is {count} minutes behind the ledger's.",
        ),
    msg('Set both clocks from the network.'),
  );
}
