import type { Config } from '../config/config.ts';
import type { Problem } from '../errors.ts';
import type { Job, JobView } from '../job/job.ts';
import type { KnownView } from '../ledger/known/known.ts';
import { type Fields, type JobRecord, STAGES } from '../ledger/record.ts';
import { isAtWork } from '../phone/session.ts';
import type { Offer } from '../plan/offer.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { isFull } from '../plan/space.ts';
import type { Message } from '../text/message.ts';
import { factsOf, type IdleReading, type PhoneFacts, type Place } from './facts.ts';

/** The update that pressing Update would install. */
export interface OfferView {
  readonly channel: string;
  /** The phone names no channel, and this one is only proposed: an order must name it. */
  readonly suggested: boolean;
  /** Null where there is no update. */
  readonly target: number | null;
  readonly targetName: string | null;
  /** The channel of the next release that has this model and track. An order with `upgrade` goes there. */
  readonly newerRelease: string | null;
  /** The server says that the release gets no more updates. */
  readonly endOfLife: boolean;
  readonly full: boolean;
  readonly size: number;
  readonly reboots: number;
  readonly why: string;
  readonly whyMsg?: Message;
}

export interface PhoneCard extends PhoneFacts {
  /** Changes whenever the phone is plugged in or restarts, or another takes its place. Null while it is away. */
  readonly connection: string | null;
  readonly known: KnownView;
  readonly checking: boolean;
  /** The least charge for an update, where the battery is under it. */
  readonly chargeTo: number | null;
  readonly offer: OfferView | null;
  /** Why the phone cannot be read, or has no offer. */
  readonly problem: Problem | null;
  /** Its running job, else one that failed or is unfinished, else a result that is still true of it. */
  readonly job: JobView | null;
  /** Typed for its next job. */
  readonly nextFields: Fields | null;
  /** Who works on it, where that is no job of this process. Recovery does so by itself once it has begun. */
  readonly busyWith: 'another-process' | 'recovery' | null;
  /** The good result of the last phone in this place, where nothing shows that this is still that phone. */
  readonly lastResultHere: JobRecord | null;
}

/** All that a card is made from. */
export interface CardSources {
  readonly place: Place;
  readonly known: KnownView;
  readonly reading?: IdleReading;
  readonly offer?: OfferView;
  readonly problem?: Problem;
  readonly isChecking?: boolean;
  readonly nextFields?: Fields;
  /** Its last job, with the handle where this process ran it. */
  readonly last?: { readonly record: JobRecord; readonly handle?: Job };
  /** The last job may have been on another phone in this place. */
  readonly isUnproven?: boolean;
}

export function cardOf(config: Config, sources: CardSources): PhoneCard {
  const { place, known, reading, offer, problem, last, isUnproven } = sources;
  const facts = factsOf(config, place, reading);
  const record = recordToShow(sources, facts.build);
  const handle = record && record === last?.record ? last.handle : undefined;
  const isRunning = record?.outcome === null;
  const isRecoveryAtWork = !isRunning && reading?.info !== undefined && isAtWork(reading.info.upgrader);
  const least = config.settings.value('apply_min_battery');
  return {
    ...facts,
    model: facts.model ?? record?.model ?? null,
    modelName: facts.modelName ?? record?.modelName ?? null,
    connection: place.connection ?? null,
    known,
    checking: sources.isChecking ?? false,
    chargeTo: (facts.battery ?? least) < least ? least : null,
    offer: offer ?? null,
    problem: problem ?? null,
    job: record ? { ...(handle?.view ?? viewOfStored(record)), record } : null,
    nextFields: sources.nextFields ?? null,
    busyWith: isRunning && !handle ? 'another-process' : isRecoveryAtWork ? 'recovery' : null,
    lastResultHere: isUnproven && last && !record ? last.record : null,
  };
}

function recordToShow({ last, known, isUnproven }: CardSources, build: number | null): JobRecord | undefined {
  const record = last?.record;
  if (record && (record.outcome === null || record.error)) return record;
  if (known.unfinished) return known.unfinished;
  if (!record || isUnproven) return undefined;
  const buildLeft = record.outcome === 'staged' ? record.buildBefore : record.build;
  return build === null || buildLeft === null || build === buildLeft ? record : undefined;
}

function viewOfStored(record: JobRecord): JobView {
  const timeline = STAGES.flatMap((stage) => {
    const seconds = record.stageSeconds[stage];
    return seconds === undefined ? [] : { stage, seconds, at: record.startedAt };
  });
  return {
    record,
    paused: false,
    canPause: false,
    stages: timeline.map(({ stage }) => stage),
    usualSeconds: {},
    running: [],
    timeline,
    checks: [],
    attention: null,
  };
}

export function viewOfOffer(
  { deviceIndex: { channel, index }, path, newerRelease, endOfLife }: Offer,
  suggested: boolean,
): OfferView {
  const { target, images, size, reboots, why, whyMsg } = path.plan;
  return {
    channel: channel.name,
    suggested,
    target,
    targetName: nameOfBuild(index.images, target) ?? null,
    newerRelease: newerRelease ?? null,
    endOfLife: endOfLife !== undefined,
    full: isFull(images),
    size,
    reboots,
    why,
    whyMsg,
  };
}
