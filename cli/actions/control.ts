import { userInfo } from 'node:os';
import { vouch } from '../../core/job/vouch.ts';
import { describeResult } from '../terminal/wording.ts';
import { sleep } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import type { Addressee, Request } from '../../core/home/requests.ts';
import { requestRetry } from '../../core/line/retry.ts';
import type { Station } from '../../core/station/station.ts';
import type { PhoneFlags } from '../flags.ts';
import type { Invocation } from '../invocation.ts';

export interface ControlFlags extends PhoneFlags {
  readonly download?: string;
}

const ANSWER_MS = 5000;
const POLL_MS = 100;

export async function control(call: Invocation, request: Request, flags: ControlFlags): Promise<void> {
  if (!flags.serial && !flags.all && flags.download === undefined) {
    throw new SlipwayError('usage', `Say what to ${request}.`, {
      remedy: 'Give -s SERIAL, --all or --download NAME.',
    });
  }
  const station = await call.station();
  const { requests } = station.stores;
  const targets = await targetsOf(station, flags);
  if (targets.size === 0) {
    throw new SlipwayError('usage', 'No such job or download is running.', {
      remedy: 'Run `slipway history` or `slipway cache list` to see what is running.',
    });
  }
  const untaken = (): Addressee[] => [...targets.keys()].filter((to) => requests.peek(to));
  using _withdrawal = { [Symbol.dispose]: () => untaken().forEach((to) => requests.take(to)) };
  for (const to of targets.keys()) requests.leave(to, request);
  for (let waitedMs = 0; untaken().length > 0 && waitedMs < ANSWER_MS; waitedMs += POLL_MS)
    await sleep(POLL_MS, call.signal);
  const caveat =
    request === 'pause' && flags.download === undefined
      ? ' A phone that is already installing will continue.'
      : '';
  for (const [to, name] of targets) {
    const taken = !requests.peek(to);
    call.out.record(
      'request',
      { request, to: name, taken },
      taken ? `${name}: asked to ${request}.${caveat}` : `${name}: it had already ended.`,
    );
  }
}

async function targetsOf(
  { stores, cache }: Station,
  { serial: serials, download }: ControlFlags,
): Promise<Map<Addressee, string>> {
  if (download !== undefined) {
    const running = cache.list().filter(({ complete, inUse }) => inUse && !complete);
    const named = running.filter(
      ({ name, checksum }) => name.startsWith(download) || checksum.startsWith(download),
    );
    return new Map(named.map(({ name, checksum }) => [`download ${checksum}`, name]));
  }
  const jobs = (await stores.ledger.history.running()).filter(
    ({ serial, port }) =>
      serials?.some((name) => [serial, `${serial}@${port}`].includes(name.trim())) ?? true,
  );
  return new Map(jobs.map(({ id, serial }) => [`job ${id}`, serial]));
}

export async function retry(call: Invocation, serials: readonly string[]): Promise<void> {
  const stores = await call.stores();
  for (const serial of serials) {
    await requestRetry(stores, serial);
    call.out.record(
      'request',
      { request: 'retry', to: serial },
      `${serial}: the line will try it again when it is plugged in.`,
    );
  }
}

export async function confirm(call: Invocation, serials: readonly string[], by?: string): Promise<void> {
  const stores = await call.stores();
  const name = by?.trim() || stores.settings.value('operator') || userInfo().username;
  for (const serial of serials) {
    const record = await vouch(stores, serial, name, call.signal);
    call.out.record('job', record, describeResult(record));
  }
}
