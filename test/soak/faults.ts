import { setTimeout } from 'node:timers/promises';
import { SlipwayError } from '../../core/errors.ts';

const anyStep = () => true;
const named = (names) => (step) => names.includes(step.split(' ')[0]);
/** Steps that the phone takes by itself, and steps on the host. All others are requests to the phone. */
const isRequest = (step) =>
  !named(['line', 'unpack', 'upgraded', 'wipe', 'erase', 'write', 'fetch', 'download', 'record'])(step);

/** A fault strikes `before` its step, or `after` it and before the station has the answer. `shared` needs PostgreSQL. */
export const FAULTS = {
  'the cable is pulled for a moment': {
    fits: anyStep,
    before(world) {
      void world.phone.setPlugged(false);
      world.later(setTimeout(30).then(() => world.stranger || world.phone.setPlugged(true)));
    },
  },
  'the cable is pulled': { fits: anyStep, before: ({ phone }) => phone.setPlugged(false) },
  'the phone is moved to another port': { fits: anyStep, before: ({ phone }) => phone.moveTo('2-1') },
  'the answer is lost': {
    fits: isRequest,
    after() {
      throw new SlipwayError('disconnected', 'The link broke.');
    },
  },
  'the phone refuses': {
    fits: isRequest,
    before() {
      throw new SlipwayError('cache-unusable', 'Input/output error');
    },
  },
  'the phone loses power': { fits: anyStep, before: ({ phone }) => phone.switchOff() },
  'the phone restarts': { fits: anyStep, before: ({ phone }) => void phone.restart('booted') },
  'someone starts recovery': { fits: anyStep, after: ({ phone }) => void phone.restart('recovery') },
  'a booted phone takes its place': { fits: anyStep, before: (world) => world.swap('booted') },
  'a phone in recovery takes its place': { fits: anyStep, after: (world) => world.swap('recovery') },
  'a phone in its bootloader takes its place': { fits: anyStep, before: (world) => world.swap('bootloader') },
  'the job is cancelled': { fits: anyStep, before: ({ job }) => job.cancel() },
  'the station is killed': { fits: anyStep, after: (world) => world.kill() },
  'the disk fills': { fits: anyStep, before: (world) => void (world.diskIsFull = true) },
  'the network goes down': { fits: anyStep, before: (world) => void (world.networkIsDown = true) },
  'no record can be saved': { fits: anyStep, before: (world) => void (world.savingFails = true) },
  'the shared ledger goes down': { fits: anyStep, shared: true, before: ({ ledger }) => ledger.set('cut') },
  "the shared ledger's answers are lost": {
    fits: anyStep,
    shared: true,
    before: ({ ledger }) => ledger.set('answers-lost'),
  },
  'a downloaded byte changes': { fits: named(['download']), before: (world) => void (world.damages = 1) },
  'a pushed byte changes': {
    fits: named(['push']),
    after({ phone }, { name }) {
      const file = phone.storage.inbox.get(name);
      if (file) file[0] ^= 1;
    },
  },
  'a pushed file vanishes': {
    fits: named(['push']),
    after: ({ phone }, { name }) => phone.storage.inbox.delete(name),
  },
  "the phone's storage fails": {
    fits: named(['line', 'unpack', 'wipe', 'erase', 'write']),
    before() {
      throw new Error('write error: Input/output error');
    },
  },
};
