import { SlipwayError } from '../../core/errors.ts';
import { openStation } from '../../core/station/open.ts';
import { isLoopback } from '../../service/http/guards.ts';
import { serveStation } from '../../service/http/server.ts';
import { aborted } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';

export interface ServeFlags {
  readonly port: number;
  readonly listen?: string;
}

export async function serve(
  call: Invocation,
  { port, listen: host }: ServeFlags,
  show?: (url: string) => Promise<void>,
): Promise<void> {
  // To Node an empty address means every address, and an unset shell variable gives one.
  if (host?.trim() === '')
    throw new SlipwayError('usage', '--listen is empty.', { remedy: 'Give an address, or leave it out.' });
  const given = process.env.SLIPWAY_TOKEN?.trim() || undefined;
  const secondInterrupt = call.interrupts.next();
  await using served = await serveStation({
    open: () => openStation(call.options),
    practice: call.isPractice && { phones: call.flags.practicePhones },
    host,
    port,
    token: given,
  });
  if (host !== undefined && !isLoopback(host))
    call.out.note(
      'The traffic is not encrypted, so others on this network can read the token. An SSH tunnel is safer.',
    );
  // A token that was given is known to its giver, and stays out of the service's log.
  const { origin, url, token } = given ? { origin: served.origin, url: served.origin, token: null } : served;
  const what = call.isPractice ? 'The practice bench' : 'The station';
  call.out.record('serving', { origin, url, token }, `${what} is at ${url}`);
  await show?.(served.url);

  await aborted(call.signal);
  served.line?.drain();
  const { jobs } = served.station;
  if (jobs.length > 0) call.out.note('Running jobs will finish. Press Ctrl-C again to cancel them.');
  await Promise.race([Promise.all(jobs.map(({ ended }) => ended)), aborted(secondInterrupt)]);
}
