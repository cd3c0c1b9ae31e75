// npm run soak -- [--runs 10000] [--first 1], or --seed N to replay one story step by step.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { play, sideBySide } from './play.ts';
import { storyOf } from './stories.ts';

async function replay(seed) {
  const story = await storyOf(seed);
  console.log(JSON.stringify(story));
  await play(story, (steps, record, { power, build, systemIsWhole, hasOwnerData }) => {
    const { outcome = 'killed', confirmed, system, data, error, warnings } = record ?? {};
    console.log(`\nSteps: ${steps.join(', ')}`);
    console.log('Record:', JSON.stringify({ outcome, confirmed, system, data, error, warnings }));
    console.log('Phone:', JSON.stringify({ power, build, systemIsWhole, hasOwnerData }));
  });
}

async function playAll(seeds) {
  await sideBySide(seeds, async (seed) => {
    const story = await storyOf(seed);
    const ending = await play(story).catch((error) => ({ failure: error.message.split('\n')[0] }));
    process.send({ seed, story, struck: ending.struck ?? 0, failure: ending.failure });
  });
}

async function soak(first, runs, processes) {
  const totals = { runs: 0, struck: 0, failed: 0 };
  const count = ({ seed, story, struck, failure }) => {
    totals.runs++;
    totals.struck += struck;
    if (failure) totals.failed++;
    if (failure) console.log(`Seed ${seed}: ${failure}\n  ${JSON.stringify(story)}`);
    if (totals.runs % 1000 === 0) console.log(`${totals.runs} of ${runs}`);
  };
  const seeds = Array.from({ length: runs }, (_, at) => first + at);
  const work = (share) => {
    const child = fork(import.meta.filename).on('message', count);
    child.send(seeds.filter((seed) => seed % processes === share));
    return once(child, 'close');
  };
  await Promise.all(Array.from({ length: processes }, (_, share) => work(share)));
  const seconds = Math.round(performance.now() / 1000);
  console.log(
    `${totals.runs} runs, in which ${totals.struck} faults struck, took ${seconds} s. ${totals.failed} failed.`,
  );
  if (totals.failed > 0) console.log('Replay one with: npm run soak -- --seed N');
  process.exitCode = totals.failed > 0 || totals.runs !== runs ? 1 : 0;
}

if (process.send) {
  await playAll((await once(process, 'message'))[0]);
  process.disconnect();
} else {
  const { seed, first, runs, processes } = parseArgs({
    options: {
      seed: { type: 'string' },
      first: { type: 'string', default: '1' },
      runs: { type: 'string', default: '10000' },
      processes: { type: 'string', default: String(availableParallelism()) },
    },
  }).values;
  await (seed ? sideBySide([Number(seed)], replay) : soak(Number(first), Number(runs), Number(processes)));
}
