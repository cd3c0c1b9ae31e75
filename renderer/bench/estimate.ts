import type { JobView } from '../../core/job/job.ts';
import type { Progress } from '../../core/job/progress.ts';
import type { Stage } from '../../core/ledger/record.ts';
import { stageOf, transferOf } from '../status.ts';

/** How much of the bar a stage gets, where it is not 1. Fixed, so that the bar does not jump back as times are learnt. */
const WEIGHTS: Partial<Record<Stage, number>> = { downloading: 4, pushing: 6, applying: 10, confirming: 3 };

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

/** From 0 to 1, for the whole job. `passes` is how many restarts it is expected to take. */
export function shareDone(job: JobView, passes = 1): number {
  const reached = job.stages.indexOf(stageOf(job));
  const weights = job.stages.map((stage) => WEIGHTS[stage] ?? 1);
  const shares = job.stages.map((stage, at) => {
    const running = job.running.find((progress) => progress.stage === stage);
    return (weights[at] ?? 0) * (running ? fractionOf(running) : Number(at < reached));
  });
  const behind = passesDone(job);
  return (behind + sum(shares) / sum(weights)) / Math.max(passes, behind + 1);
}

/** By the present speed, and by the station's last job like it. Null with no such job, or once it takes longer. */
export function secondsLeftOf(job: JobView, passes = 1): number | null {
  const { stages, usualSeconds: usual, running, paused, attention } = job;
  if (usual.applying === undefined || paused || attention) return null;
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
