import { onTestFinished } from 'vitest';
import { PracticePhones } from '../../core/practice/phones.ts';
import { Station } from '../../core/station/station.ts';
import { Stores } from '../../core/home/stores.ts';
import { serveStation } from '../../service/http/server.ts';
import { expectDescribed } from './openapi.ts';
import { QUICK } from './quick-station.ts';
import { scratch } from './scratch.ts';

/** A station that counts as real, with no adb, no phone, and an empty folder for its server. */
export function bareStation(home = scratch(), ledger?: string) {
  const phones = new PracticePhones(Buffer.alloc(0), { msPerKiB: 0, bootMs: 0, commandMs: 0 });
  return new Station({ stores: new Stores(home, ledger), phones, server: { address: home } });
}

export async function serveBare(options = {}) {
  const served = await serveStation({ open: bareStation, ...options });
  onTestFinished(() => served[Symbol.asyncDispose]());
  return { served, station: served.station, ...clientOf(served) };
}

/** A quick practice bench behind HTTP, with phones of these traits. A change to `pace` holds for later steps. */
export async function servePractice(phones: object[] = [], slower = {}) {
  const pace = { msPerKiB: 0, bootMs: 20, commandMs: 2, ...slower };
  const served = await serveStation({
    open: () => Promise.reject(new Error('The real station is not for this test.')),
    practice: { phones: 0, timings: QUICK, pace },
  });
  onTestFinished(() => served[Symbol.asyncDispose]());
  const station = served.practice;
  const handsets = phones.map((traits) => station.phones.handset(station.phones.add(traits)));
  return {
    served,
    station,
    handsets,
    pace,
    serials: handsets.map(({ serial }) => serial),
    ...clientOf(served),
  };
}

/** Calls a route, given as `METHOD /path`, with the token. `ask` checks each answer against the OpenAPI file. */
function clientOf({ origin, token }) {
  const send = (route: string, body?: unknown, signal?: AbortSignal) => {
    const [method, path] = route.split(' ');
    return fetch(`${origin}${path === '/metrics' ? '' : '/api/v1'}${path}`, {
      method,
      signal,
      headers: { Authorization: `Bearer ${token}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  };
  const ask = async (route: string, body?: unknown) => {
    const response = await send(route, body);
    const answer = {
      status: response.status,
      body: response.status === 204 ? undefined : await response.json(),
    };
    expectDescribed(route, answer.status, answer.body);
    return answer;
  };
  return { send, ask };
}

/** Holds every push of a practice station until the function that it gives is called. */
export function holdPushes(station) {
  const { promise, resolve } = Promise.withResolvers<void>();
  const open = station.phones.open.bind(station.phones);
  station.phones.open = (attachment) => {
    const session = open(attachment);
    const push = session.push.bind(session);
    session.push = async (upload, signal) => {
      await Promise.race([promise, new Promise((done) => signal.addEventListener('abort', done))]);
      return push(upload, signal);
    };
    return session;
  };
  return resolve;
}
