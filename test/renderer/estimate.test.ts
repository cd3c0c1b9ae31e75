import { describe, expect, it } from 'vitest';
import { describeWork } from '../../cli/terminal/wording.ts';
import { STAGES as ALL } from '../../core/ledger/record.ts';
import { endsOf, secondsLeftOf, shareDone } from '../../renderer/bench/estimate.ts';
import { statusOf } from '../../renderer/status.ts';

const STAGES = ALL.filter((stage) => !['flashing', 'backing-up', 'restoring'].includes(stage));
const USUAL = { checking: 1, pushing: 50, verifying: 5, rebooting: 15, applying: 200, confirming: 40 };

/** `past` are the stages that have ended. */
const jobAt = (past, running, more = {}) => ({
  record: { outcome: null, order: { kind: 'update' }, port: '1-1.1' },
  stages: STAGES,
  usualSeconds: USUAL,
  canPause: true,
  running,
  timeline: [...past, ...running.map(({ stage }) => stage)].map((stage) => ({ stage })),
  ...more,
});
const queued = jobAt(['checking', 'downloading'], []);
const pushing = jobAt(
  ['checking'],
  [{ stage: 'pushing', done: 700, total: 1000, bytesPerSecond: 10, secondsLeft: 30 }],
);
const applying = (secondsLeft) =>
  jobAt(STAGES.slice(0, 5), [{ stage: 'applying', done: 1, total: 2, secondsLeft }]);

describe("a job's progress", () => {
  it('never goes back, also while the phone waits for its turn', () => {
    const shares = [
      jobAt([], []),
      jobAt([], [{ stage: 'checking' }]),
      jobAt(['checking'], [{ stage: 'downloading', done: 9, total: 10 }]),
      queued,
      pushing,
      jobAt(STAGES.slice(0, 3), []),
      applying(100),
    ].map((job) => shareDone(job));
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect([shares[0], shares.at(-1) < 1]).toEqual([0, true]);
  });

  it('never goes back in an update with an erase, which restarts the phone twice', () => {
    const record = { outcome: null, order: { kind: 'update', wipe: true, erase: true } };
    const again = ['checking', 'pushing', 'verifying'];
    const path = [...again, 'rebooting', ...again, 'wiping', ...again, 'rebooting', 'applying'];
    const shares = path.map((stage, at) =>
      shareDone(jobAt(path.slice(0, at), [{ stage, done: 1, total: 2 }], { record })),
    );
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(new Set(shares).size).toBeGreaterThan(6);
  });

  it('says that a phone waits for its turn, and only before it has copied', () => {
    expect(statusOf({ job: queued }).detail).toContain('waiting for its turn');
    expect(statusOf({ job: jobAt(STAGES.slice(0, 3), []) }).word).toBe('Copying');
    const installed = jobAt(STAGES.slice(0, STAGES.indexOf('applying') + 1), []);
    expect([queued, installed].map(describeWork)).toEqual([['waiting for its turn'], ['installing']]);
  });

  it('does not call a reset an installation', () => {
    const reset = { ...applying(5), record: { outcome: null, order: { kind: 'factory-reset' } } };
    expect([applying(5), reset].map((job) => statusOf({ job }).word)).toEqual(['Installing', 'Wiping']);
  });

  it('counts the later stages, and gives no time that it cannot know', () => {
    const jobs = [pushing, applying(100), applying(null), queued, { ...pushing, usualSeconds: {} }];
    expect(jobs.map((job) => secondsLeftOf(job))).toEqual([290, 140, null, null, null]);
  });

  it('ends a waiting phone after all that its own bus has to copy', () => {
    const elsewhere = { ...queued, record: { port: '2-1' } };
    const bench = [pushing, queued, elsewhere].map((job) => ({ job, passes: 1, bytes: 1000 }));
    expect(endsOf(bench)).toEqual([290, 390, null]);
    expect(endsOf([bench[0], { ...bench[1], bytes: undefined }])).toEqual([290, null]);
  });
});
