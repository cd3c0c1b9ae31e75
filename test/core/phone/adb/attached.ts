import { onTestFinished } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { AdbTransport } from '../../../../core/phone/adb/transport.ts';
import { PhoneTracker } from '../../../../core/phone/tracker.ts';
import { AdbServer } from '../../../support/adb-server.ts';
import { Phone, type PhoneOptions } from '../../../support/phone/phone.ts';

export const SYSTEM = {
  'etc/system-image/channel.ini': '[service]\nchannel: stable\ndevice: sargo\nbuild_number: 7\n',
};

export const STALLED = new Promise(() => {});

export function closing<T extends { close(): unknown }>(part: T) {
  onTestFinished(async () => void (await part.close()));
  return part;
}

export const startAdb = async () => closing(await AdbServer.start());

export const addPhone = async (adb: AdbServer, options?: PhoneOptions) =>
  closing(await Phone.start(adb, { system: SYSTEM, bootMs: 0, stepMs: 0, ...options }));

export const trackerOf = (addresses, stallMs?) =>
  closing(new PhoneTracker(new AdbTransport(addresses, stallMs)));

const sessionOf = (phones: PhoneTracker, { serial }) => phones.open(phones.find(serial));

/** Waits until Slipway sees a phone in `state`, or no longer sees it. */
export const seen = (phones: PhoneTracker, { serial }: Phone, state?: string) =>
  phones.changed.until(() => phones.find(serial)?.state === state, never());

/** One simulated `handset` on a real adb server, and a `session` on its present connection. */
export async function attached(options: PhoneOptions = {}, stallMs = 60_000) {
  const adb = await startAdb();
  const handset = await addPhone(adb, options);
  const phones = trackerOf([adb.address], stallMs);
  await phones.start();
  const session = () => sessionOf(phones, handset);
  return { adb, handset, phones, session, read: () => session().read(never()) };
}

export async function withStagingDir(options?: PhoneOptions, stallMs?: number) {
  const bench = await attached(options, stallMs);
  return { ...bench, stagingDir: (await bench.read()).stagingDir };
}

export const upload = (name: string, data: Buffer) => ({ name, size: data.length, chunks: [data] });
