import { addAbortListener } from 'node:events';
import { causeOf, hasCode, SlipwayError } from '../errors.ts';
import { claimPhone } from '../job/claim.ts';
import type { JobOptions } from '../job/context.ts';
import type { Job } from '../job/job.ts';
import type { JobServices } from '../job/runner.ts';
import { checkOrderFields } from '../ledger/fields.ts';
import { CONSENT_WORD, needsConsent, type Order } from '../order/order.ts';
import { consentWarningOf } from '../order/steps.ts';
import { Phone } from '../phone/phone.ts';
import { msg, sentences, withTerminalText } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import type { Proposal, Request, Skipped, Taken } from './proposal.ts';
import { proposeEach } from './propose.ts';
import { whyNotNow } from './review.ts';
import { skip, type SkipCode } from './takes.ts';

export interface Started {
  readonly jobs: readonly Job[];
  /** The phones that the proposal left out, and those that could not be started after all. */
  readonly skipped: readonly Skipped[];
}

export interface StartOptions extends Omit<JobOptions, 'selection'> {
  /** Cancels the jobs. */
  readonly signal?: AbortSignal;
  /** Called as each job begins, before its first step has ended. */
  readonly onJob?: (job: Job) => void;
  readonly onSkipped?: (skipped: Skipped) => void;
}

export function requireConsent(order: Order, consent: string | undefined): void {
  if (!needsConsent(order) || consent?.trim().toLowerCase() === CONSENT_WORD) return;
  throw new SlipwayError('usage', consentWarningOf(order), {
    remedy: withTerminalText(
      msg('Type "{word}" to continue', { word: CONSENT_WORD }),
      `To go on, send "consent": "${CONSENT_WORD}".`,
    ),
  });
}

const starts = new WeakMap<Proposal, Promise<Started>>();

/** Starts a job on each phone that a proposal takes. A second call starts nothing, and gives the same jobs. */
export async function start(
  services: JobServices,
  proposal: Proposal,
  consent: string | undefined,
  options: StartOptions = {},
): Promise<Started> {
  for (const { order } of proposal.taken) requireConsent(order, consent);
  const fields = checkOrderFields(options.fields, proposal.taken.length <= 1);
  const started = starts.get(proposal) ?? startAll(services, proposal, { ...options, fields });
  starts.set(proposal, started);
  return started;
}

/** For a caller that has consent beforehand, or needs none: each job begins as soon as its own phone is read. */
export async function startEach(
  services: JobServices,
  request: Request,
  consent: string | undefined,
  options: StartOptions = {},
): Promise<Started> {
  requireConsent(request.order, consent);
  checkOrderFields(options.fields, request.phones.length <= 1);
  const proposals = proposeEach(services, request, options.signal ?? services.runner.closing);
  const each = await Promise.all(proposals.map(async (one) => start(services, await one, consent, options)));
  return { jobs: each.flatMap(({ jobs }) => jobs), skipped: each.flatMap(({ skipped }) => skipped) };
}

/** For one phone that a program has named, which has consent where it needs it. A job is made whatever state the phone is in. */
export async function startOne(
  services: JobServices,
  named: Phone | string,
  order: Order,
  options: StartOptions = {},
): Promise<Job> {
  const phones = [typeof named === 'string' ? new Phone(services.phones, named) : named];
  const request = { order, phones, selection: 'one' } as const;
  const { jobs, skipped } = await startEach(services, request, CONSENT_WORD, options);
  const [job] = jobs;
  if (job) return job;
  throw refusalOf(skipped);
}

/** The error for a caller that has no way to tell of phones that are left out. */
export function refusalOf(skipped: readonly Skipped[]): SlipwayError {
  const why = skipped.map(({ phone, skip }) =>
    msg('{phone} is left out. {reason}', { phone: phone.id, reason: textOf(skip, 'reason') }),
  );
  const has = (...codes: SkipCode[]): boolean => skipped.some(({ skip }) => codes.includes(skip.code));
  if (has('busy')) return new SlipwayError('busy', sentences(...why));
  if (has('absent', 'unplugged', 'unreadable')) return new SlipwayError('disconnected', sentences(...why));
  return new SlipwayError('usage', sentences(...why), {
    remedy: msg('Choose other phones, or another order.'),
  });
}

async function startAll(services: JobServices, proposal: Proposal, options: StartOptions): Promise<Started> {
  const { signal, onJob, onSkipped, ...jobOptions } = options;
  const jobs: Job[] = [];
  const skipped: Skipped[] = [];
  const leaveOut = (one: Skipped): void => {
    skipped.push(one);
    onSkipped?.(one);
  };
  const startJob = async (taken: Taken): Promise<void> => {
    const { phone, order, selection, shown } = taken;
    const noLonger = shown && whyNotNow(services, phone);
    if (noLonger) return leaveOut({ ...taken, skip: noLonger });
    let claim = taken.claim ?? jobOptions.claim;
    try {
      if (selection === 'all' && services.stores.ledger.floor)
        claim ??= await claimPhone(services.stores, phone);
    } catch (error) {
      // With any other failure, the job meets it again and gives it as its result.
      if (hasCode(error, 'busy')) return leaveOut({ ...taken, skip: skip('busy', causeOf(error)) });
    }
    const job = services.runner.start(phone, order, { ...jobOptions, selection, claim });
    jobs.push(job);
    onJob?.(job);
    if (signal) cancelOnAbort(job, signal);
  };
  proposal.skipped.forEach(leaveOut);
  await Promise.all(proposal.taken.map(startJob));
  return { jobs, skipped };
}

function cancelOnAbort(job: Job, signal: AbortSignal): void {
  if (signal.aborted) return job.cancel();
  // A signal of its own, since one signal may stand for hundreds of jobs and Node warns of that many listeners.
  const listener = addAbortListener(AbortSignal.any([signal]), () => job.cancel());
  void job.ended.then(() => listener[Symbol.dispose]());
}
