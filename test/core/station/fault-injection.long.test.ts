import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { SlipwayError } from '../../../core/errors.ts';
import { buildOn, QUICK, quickStation } from '../../support/quick-station.ts';
import { snapshot } from '../../support/porter.ts';

const UPDATE = { kind: 'update', channel: 'stable' };
const STORIES = {
  'a delta': { traits: { build: 2 }, order: UPDATE },
  'a full image in recovery': { traits: { build: 0 }, order: UPDATE },
  'deltas staged from recovery': { traits: { build: 2, fault: 'closed-cache' }, order: UPDATE },
  'a wipe and a full image': { traits: { build: 1 }, order: { ...UPDATE, build: 0, wipe: true } },
  'a factory reset': { traits: { build: 3 }, order: { kind: 'factory-reset' } },
};

const broken = () => new SlipwayError('disconnected', 'The link broke.');

/** Each strikes at one request to the phone. `request` carries that out. */
const FAULTS = {
  async 'the cable is pulled for a moment'({ handset, request }) {
    handset.setPlugged(false);
    void setTimeout(30).then(() => handset.setPlugged(true));
    return request();
  },
  async 'the cable is pulled for good'({ handset, request }) {
    handset.setPlugged(false);
    return request();
  },
  async 'the answer is lost'({ request }) {
    await request();
    throw broken();
  },
  async 'the phone loses power'({ handset, request }) {
    handset.restart('booted');
    return request();
  },
  async 'someone starts recovery'({ handset, request }) {
    const answer = await request();
    handset.restart('recovery');
    return answer;
  },
  async 'the job is cancelled'({ job, request }) {
    job.cancel();
    return request();
  },
  async 'the station dies'({ job, run, request }) {
    await request();
    run.dead = true;
    job.cancel();
    throw broken();
  },
  async 'a pushed byte changes'({ handset, request, method, upload }) {
    const answer = await request();
    if (method === 'push') handset.storage.inbox.get(upload.name)[0] ^= 1;
    return answer;
  },
  async 'a pushed file vanishes'({ handset, request, method, upload }) {
    const answer = await request();
    if (method === 'push') handset.storage.inbox.delete(upload.name);
    return answer;
  },
  async 'the phone refuses'() {
    throw new SlipwayError('cache-unusable', 'Input/output error');
  },
};

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Routes every request to a phone through `runs.get(serial).strike`, and looks at its inbox after each. */
function intercept(station, runs, served) {
  const original = station.phones.phone.bind(station.phones);
  station.phones.phone = (serial) => {
    const [phone, run] = [original(serial), runs.get(serial)];
    const proxy = new Proxy(phone, {
      get: (_, method) =>
        typeof phone[method] !== 'function'
          ? phone[method]
          : async (...words) => {
              if (run.dead) throw broken();
              const request = () => phone[method](...words);
              const { handset } = run;
              const context = { run, handset, request, method, upload: words[0], job: station.jobOf(serial) };
              try {
                run.steps.push(`${method} ${run.steps.filter((step) => step.startsWith(method)).length + 1}`);
                const answer = await (run.steps.at(-1) === run.at ? FAULTS[run.fault](context) : request());
                return method === 'identify' ? { ...answer, inbox: proxy } : answer;
              } finally {
                run.unsound.push(...unsoundFiles(handset, served));
              }
            },
    });
    return proxy;
  };
}

/** Files that a waiting command file names, but that are not there exactly as the server has them. */
function unsoundFiles({ storage: { inbox } }, served) {
  const named = String(inbox.get('ubuntu_command') ?? '').match(/\S+\.tar\.xz\S*/g) ?? [];
  return named.filter((name) => !inbox.has(name) || !served.has(sha256(inbox.get(name))));
}

function expectTrue({ outcome, build, confirmed, error }, { handset, order, label }, atEnd) {
  if (outcome === 'failed') return expect(error.code, label).not.toBe('internal');
  if (confirmed && outcome !== 'reset') expect([build, atEnd.build], label).toEqual([3, 3]);
  const wiped = outcome === 'reset' || order.wipe;
  if (confirmed && wiped) expect(handset.storage.data.has('photos'), label).toBe(false);
  // Only a phone that cannot be read may be left unconfirmed.
  if (!confirmed) expect(wiped || !atEnd.attached, label).toBe(true);
}

async function idle({ handset }) {
  while (handset.power === 'off' || handset.upgrading) await setTimeout(10);
  // Long enough for a finished recovery to begin its reboot.
  await setTimeout(60);
  while (handset.power === 'off' || handset.upgrading) await setTimeout(10);
}

async function inParallel(runs, work) {
  const queue = runs.values();
  await Promise.all(
    Array.from({ length: 16 }, async () => {
      for (const run of queue) await work(run);
    }),
  );
}

test.each(Object.entries(STORIES))(
  'a fault at any step of %s leaves a phone that a rerun mends, and a true report',
  async (story, { traits, order }) => {
    const timings = { ...QUICK };
    await using station = await quickStation(timings);
    const { phones } = station;
    const served = new Set(
      Object.values(snapshot(station.channel.folder)).map((text) => sha256(Buffer.from(text, 'latin1'))),
    );
    const runs = new Map();
    intercept(station, runs, served);
    const add = (at, fault) => {
      const serial = phones.add(traits);
      const label = `${story}: at step ${at}, ${fault}`;
      runs.set(serial, {
        serial,
        handset: phones.handset(serial),
        order,
        at,
        fault,
        label,
        steps: [],
        unsound: [],
      });
      // So that clearing the inbox is among the steps.
      runs.get(serial).handset.storage.inbox.set('stale.tar.xz', Buffer.alloc(1));
      return runs.get(serial);
    };

    const clean = add(undefined, 'nothing goes wrong');
    expect((await station.start(clean.serial, order).ended).error).toBeUndefined();
    const names = Object.keys(FAULTS);
    // How often a run of recovery is looked at depends on this computer's speed, so a few looks stand for all.
    const isLook = (step) => step.startsWith('upgrader');
    const steps = [
      ...clean.steps.filter((step) => !isLook(step)),
      ...[1, 2, 4, 8].map((nth) => `upgrader ${nth}`),
    ];
    const choices = await fc.sample(fc.shuffledSubarray(names, { minLength: 5, maxLength: 5 }), {
      seed: 1404,
      numRuns: steps.length,
    });
    const faulty = choices.flatMap((faults, at) => faults.map((fault) => add(steps[at], fault)));
    expect(faulty.length).toBeGreaterThanOrEqual(60);

    Object.assign(timings, {
      reconnectMs: 300,
      recoveryMs: 500,
      promptMs: 300,
      blindMs: 1000,
      patienceMs: 2000,
    });
    station.stores.settings.set('boot_timeout', '1');
    await inParallel(faulty, async (run) => {
      const result = await station.start(run.serial, order).ended;
      expectTrue(result, run, {
        build: buildOn(run.handset),
        attached: phones.find(run.serial) !== undefined,
      });
      await idle(run);
    });

    const struck = faulty.filter(({ at, steps }) => steps.includes(at)).map(({ at }) => at);
    expect(steps.filter((step) => !isLook(step) && !struck.includes(step))).toEqual([]);

    Object.assign(timings, QUICK);
    station.stores.settings.delete('boot_timeout');
    await inParallel(faulty, async (run) => {
      const { handset, serial, label } = run;
      const wipes = order.wipe || order.kind !== 'update';
      Object.assign(run, { dead: false, at: undefined });
      handset.setPlugged(true);
      // What the remedies tell a person to do with a phone that adb cannot see.
      if (!phones.find(serial) || handset.power === 'recovery') handset.restart('recovery');
      await idle(run);
      if (!phones.find(serial)) handset.restart('recovery');
      const { error } = await station.start(serial, order).ended;
      await idle(run);
      expect(error, label).toBeUndefined();
      expect([handset.power, buildOn(handset), run.unsound], label).toEqual(['booted', 3, []]);
      expect(handset.storage.data.has('photos'), label).toBe(!wipes);
      if (handset.storage.system.has('usr/lib/base') || order.build === 0 || traits.build === 0) {
        expect([...handset.storage.system.keys()], label).toEqual(
          expect.arrayContaining(['usr/lib/shell', 'vendor/drivers']),
        );
      }
    });
  },
  240_000,
);
