import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { never } from '../../core/async/wait.ts';
import { remedyFor } from '../../core/errors.ts';
import { TIMINGS } from '../../core/job/timings.ts';
import { COMMAND_FILE } from '../../core/phone/session.ts';
import { publishPracticeChannel } from '../../core/practice/channel.ts';
import { writePracticeRecipes } from '../../core/practice/recipes.ts';
import { findHome } from '../../core/store/home.ts';
import { checkBackups } from './backups.ts';
import { JOBS } from './jobs.ts';
import { stopSharedLedger } from './shared-ledger.ts';
import { checkShown } from './shown.ts';
import { checkCommandFile, checkMended, checkRecord, checkUntouched, sha256, stateOf } from './truth.ts';
import { World } from './world.ts';

/** A job with faults gives up soon. On a busy computer it may give up too soon, which must be just as true. */
const SHORT = {
  pollMs: 8,
  attachMs: 50,
  reconnectMs: 200,
  promptMs: 250,
  unseenMs: 250,
  recoveryMs: 400,
  settleMs: 50,
  graceMs: 100,
  blindMs: 400,
  personMs: 500,
  timeoutSeconds: 1,
};
/** A job with none must pass, however busy the computer is. */
const PATIENT = {
  ...TIMINGS,
  pollMs: 8,
  attachMs: 200,
  settleMs: 50,
  graceMs: 100,
  promptMs: 5000,
  personMs: 20_000,
  timeoutSeconds: 20,
};
const MAX_JOBS_WITH_FAULTS = 3;
const MAX_RERUNS = 2;
const MAX_JOB_MS = 90_000;

let published;

/** One channel serves every story of a process. */
function publishOnce() {
  return (published ??= (async () => {
    const folder = mkdtempSync(join(tmpdir(), 'slipway-soak-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    const channel = await publishPracticeChannel(folder, findHome(join(folder, 'home')));
    const files = readdirSync(channel.folder, { recursive: true, withFileTypes: true });
    const digests = files
      .filter((file) => file.isFile())
      .map(({ parentPath, name }) => sha256(readFileSync(join(parentPath, name))));
    const recipes = join(folder, 'recipes');
    await writePracticeRecipes(recipes);
    return { ...channel, recipes, served: new Set(digests) };
  })());
}

/**
 * Runs the story's order until its faults have struck, and then again with none. It throws where a record or a card says
 * more than is so, where another phone was touched, or where the rerun does not mend the phone.
 */
export async function play({ job, traits, faults, window }, tell = () => {}) {
  const { order, build, android, traits: ofJob } = JOBS[job];
  const channel = await publishOnce();
  const start = { build, android, window, traits: { ...traits, ...ofJob } };
  await using world = await World.open(channel, start, faults);
  const { phone } = world;
  // So that clearing the staging folder is among the steps.
  phone.storage.inbox.set('stale.tar.xz', Buffer.alloc(1));
  const began = stateOf(phone);
  let unsound;
  world.onStep = () => {
    try {
      checkCommandFile(phone, channel.served);
      if (world.monitor && world.station.jobs.length > 0) checkShown(world, began);
    } catch (error) {
      unsound ??= error;
    }
  };

  async function lookAtWindow() {
    await world.settleWindow(MAX_JOB_MS);
    if (unsound) throw unsound;
    if (world.monitor) checkShown(world, began);
  }

  async function runJob(timings, given = order) {
    const [before, from] = [stateOf(phone), world.steps.length];
    const running = world.start(given, timings);
    await running.changed.until(() => !running.isRunning, never(), MAX_JOB_MS);
    assert.ok(
      !running.isRunning,
      `a job does not end, after ${world.steps.at(-1)}: ${JSON.stringify(running.view.running)}`,
    );
    const record = await running.ended;
    tell(world.steps.slice(from), world.killed ? undefined : record, phone);
    if (unsound) throw unsound;
    if (!world.killed) checkRecord(record, world, before);
    await checkBackups(world, record);
    const hasReached = world.requests.some((request) => request !== 'read');
    if (hasReached) world.firstKey ??= record.phone;
    world.openOrder = record.error || world.killed ? (hasReached ? given : world.openOrder) : undefined;
    await lookAtWindow();
    world.strangers.forEach(checkUntouched);
    return record;
  }

  for (let jobs = 0; world.faults.length > 0 && jobs < MAX_JOBS_WITH_FAULTS; jobs++) {
    const { error } = await runJob(SHORT);
    const { killed } = world;
    await world.mend();
    // A station that was killed is started again at once, whatever the phone is doing.
    if (!killed) await makeReachable(world, order);
    await lookAtWindow();
    await world.mend();
    if (!error) break;
  }
  const struck = faults.length - world.faults.length;

  world.faults = [];
  let record;
  // However busy this computer is, a rerun gets to see the end of a wipe.
  phone.onUpgraded = () => {
    const { job: rerun } = world;
    const seen = () => !rerun.isRunning || rerun.progress.wholeLog.includes('Done upgrading');
    return rerun.changed.until(seen, never(), 5000);
  };
  // A rerun may find only the end of an earlier run, or commands that a person must delete. It says so.
  for (let reruns = 0; reruns < MAX_RERUNS && (!record || record.error); reruns++) {
    await world.mend();
    if (record?.error.remedy.includes(remedyFor('cache-unusable', 'oldCommandFile').terminal))
      phone.storage.inbox.delete(COMMAND_FILE);
    await makeReachable(world, order);
    await lookAtWindow();
    record = await runJob(PATIENT, order.noApply ? { ...order, noApply: false } : order);
  }
  await phone.settled();
  await lookAtWindow();
  checkMended(phone, JOBS[job], record);
  await world.ledger?.checkAgainst(world.station.stores.ledger);
  return { steps: world.steps, struck };
}

/** What the remedies tell a person to do with a phone that the station cannot see. */
async function makeReachable(world, { kind }) {
  const { phone } = world;
  await phone.settled();
  // A fault may also have struck a run that no job was watching any more.
  for (await world.mend(); phone.attachments.length === 0; await world.mend())
    await phone.restart(kind === 'install' ? 'bootloader' : 'recovery');
}

/** Stories spend much of their time waiting. */
const AT_ONCE = 16;

export async function sideBySide(items, work) {
  const queue = items[Symbol.iterator]();
  const workThrough = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, workThrough)).finally(stopSharedLedger);
}

/** The stories that fail, each with its reason. */
export async function failuresOf(stories) {
  const failures = [];
  await sideBySide(stories, (story) =>
    play(story).catch(({ message }) => failures.push({ message, story: JSON.stringify(story) })),
  );
  return failures;
}

const cleanSteps = new Map();

/** The steps of a job that meets no fault. */
export function stepsOf(job) {
  if (!cleanSteps.has(job))
    cleanSteps.set(
      job,
      play({ job, faults: [] }).then(({ steps }) => steps.toSorted()),
    );
  return cleanSteps.get(job);
}
