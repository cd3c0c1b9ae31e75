import { onTestFinished } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { AdbPhones } from '../../../../core/phone/adb/phones.ts';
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

/** Waits until Slipway sees a phone in `state`, or no longer sees it. */
export const seen = (phones: AdbPhones, { serial }: Phone, state?: string) =>
  phones.changed.until(() => phones.find(serial)?.state === state, never());

/** One simulated `handset` on a real adb server, and the `phone` that Slipway makes of it. */
export async function attached(options: PhoneOptions = {}, stallMs = 60_000) {
  const adb = await startAdb();
  const handset = await addPhone(adb, options);
  const phones = closing(new AdbPhones([adb.address], stallMs));
  await phones.start();
  const phone = phones.phone(handset.serial);
  return { adb, handset, phones, phone, identify: () => phone.identify(never()) };
}

export async function withStagingDir(options?: PhoneOptions, stallMs?: number) {
  const bench = await attached(options, stallMs);
  return { ...bench, inbox: (await bench.identify()).inbox };
}

export const upload = (name: string, data: Buffer) => ({ name, size: data.length, chunks: [data] });
