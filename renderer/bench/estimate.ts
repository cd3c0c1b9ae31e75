import type { JobView } from '../../core/job/job.ts';
import type { Progress } from '../../core/job/progress.ts';
import type { Stage } from '../../core/ledger/record.ts';
import { type Order, wipes } from '../../core/order/order.ts';
import { isQueued, stageOf, transferOf } from '../../core/status/progress.ts';

/** How much of the bar a stage gets, where it is not 1. Fixed, so that the bar does not jump back as times are learnt. */
const WEIGHTS: Partial<Record<Stage, number>> = {
  'backing-up': 20,
  restoring: 20,
  downloading: 4,
  flashing: 4,
  pushing: 6,
  applying: 10,
  confirming: 3,
};

const ERASE_WEIGHT = 40;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);
const fractionOf = ({ done = 0, total }: Progress): number => (total ? Math.min(done / total, 1) : 0);

/** How many restarts lie behind the one that is being prepared or watched. */
function passesDone({ timeline }: JobView): number {
  const starts = timeline.filter(({ stage }, at) => {
    const isTransfer = stage === 'checking' || stage === 'pushing';
    return isTransfer && ['applying', 'confirming'].includes(timeline[at - 1]?.stage ?? '');
  });
  return starts.length;
}

function weightOf(stage: Stage, order: Order): number {
  if (stage !== 'wiping') return WEIGHTS[stage] ?? 1;
  return order.erase ? ERASE_WEIGHT : Number(wipes(order));
}

/** A wipe restarts the phone early, and checks its files again, so its stages do not come in the list's order. */
function stagesPassedForWipe({ stages, timeline, record }: JobView): number {
  if (!wipes(record.order) || timeline.some(({ stage }) => stage === 'applying')) return 0;
  const seen = timeline.slice(0, -1).filter(({ stage }) => stage !== 'rebooting');
  return Math.max(0, ...seen.map(({ stage }) => (stage === 'downloading' ? 0 : stages.indexOf(stage) + 1)));
}

/** From 0 to 1, for the whole job. `passes` is how many restarts it is expected to take. */
export function shareDone(job: JobView, passes = 1): number {
  const { stages, timeline, record } = job;
  const now = stageOf(job);
  const goesToWipe =
    now === 'rebooting' && wipes(record.order) && !timeline.some(({ stage }) => stage === 'wiping');
  const reached = goesToWipe
    ? 0
    : stages.indexOf(now) + Number(job.running.length === 0 && timeline.length > 0);
  const passed = stagesPassedForWipe(job);
  const weights = stages.map((stage) => weightOf(stage, record.order));
  const shares = stages.map((stage, at) => {
    const running = goesToWipe ? undefined : job.running.find((progress) => progress.stage === stage);
    const isPassed = at < passed && !(running?.total && stage === 'wiping');
    return (
      (weights[at] ?? 0) * (running && !isPassed ? fractionOf(running) : Number(isPassed || at < reached))
    );
  });
  const behind = passesDone(job);
  return (behind + sum(shares) / sum(weights)) / Math.max(passes, behind + 1);
}

/** By the present speed, and by the station's last job like it. Null with no such job, or once it takes longer. */
export function secondsLeftOf(job: JobView, passes = 1): number | null {
  const { stages, usualSeconds: usual, running, paused, attention } = job;
  if (usual.applying === undefined || paused || attention || isQueued(job)) return null;
  // An erase takes as long as the phone is large, which no earlier job tells.
  if (job.record.order.erase) return null;
  const now = stageOf(job);
  const measured = running.flatMap(({ secondsLeft }) => secondsLeft ?? []);
  if (now === 'applying' && measured.length === 0) return null;
  // A download runs beside the push, which waits for it.
  const usually = (some: readonly Stage[]): number =>
    sum(some.map((stage) => (stage === 'downloading' ? 0 : (usual[stage] ?? 0))));
  const present =
    measured.length > 0
      ? Math.max(...measured)
      : usually([now]) * (1 - fractionOf(transferOf(job) ?? { stage: now }));
  const laterPasses = Math.max(0, passes - passesDone(job) - 1);
  return present + usually(stages.slice(stages.indexOf(now) + 1)) + laterPasses * usually(stages);
}

/** A running job, with what its card knows of it. */
export interface Work {
  readonly job: JobView;
  readonly passes: number;
  /** What it has to copy, where that is known before it starts. */
  readonly bytes: number | undefined;
}

const pushOf = ({ running }: JobView): Progress | undefined =>
  running.find(({ stage }) => stage === 'pushing');
const busOf = ({ job }: Work): string | undefined => job.record.port?.replace(/-[\d.]+$/, '');

/** When each job will end, or null. One that waits for its turn is taken to be the last on its bus. */
export function endsOf(bench: readonly Work[]): (number | null)[] {
  const busy = new Map(
    [...Map.groupBy(bench, busOf)].map(([bus, works]) => {
      const pushes = works.flatMap(({ job }) => (job.paused ? [] : (pushOf(job) ?? [])));
      const bytes = sum([
        ...pushes.map(({ done = 0, total = 0 }) => total - done),
        ...works.map(({ job, bytes = NaN }) => (isQueued(job) && !job.paused ? bytes : 0)),
      ]);
      return [bus, bytes / sum(pushes.map(({ bytesPerSecond }) => bytesPerSecond ?? 0))];
    }),
  );
  return bench.map((work) => {
    const { job, passes } = work;
    const secondsLeft = busy.get(busOf(work));
    if (!isQueued(job) || !Number.isFinite(secondsLeft)) return secondsLeftOf(job, passes);
    return secondsLeftOf({ ...job, running: [{ stage: 'pushing', secondsLeft }] }, passes);
  });
}
