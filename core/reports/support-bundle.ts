import { release } from 'node:os';
import { packTarXz } from '../archive/pack.ts';
import { SlipwayError } from '../errors.ts';
import { VERSION } from '../version.ts';
import type { Stores } from '../station/stores.ts';

const MAX_JOBS = 10;

/** A .tar.xz of a phone's last jobs with their logs, and the station's settings. It holds no key, proxy or hook. */
export async function supportBundle({ history, settings }: Stores, serial: string): Promise<Buffer> {
  const jobs = [...history.find({ serial, limit: MAX_JOBS })];
  if (jobs.length === 0) {
    throw new SlipwayError('usage', `The history has no job for ${serial}.`, {
      remedy: 'Run `slipway history` to see the serials.',
    });
  }
  const station = {
    slipway: VERSION,
    node: process.version,
    system: `${process.platform} ${release()} ${process.arch}`,
    // Other keys are anybody's, and may hold anything.
    settings: Object.fromEntries(
      settings.list().flatMap(({ key, value, about }) => (about ? [[key, value]] : [])),
    ),
  };
  const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
  const files = jobs.flatMap((job): [string, string][] => [
    [`slipway-support/job-${job.id}.json`, json(job)],
    [`slipway-support/job-${job.id}.log`, history.log(job.id)],
  ]);
  return packTarXz({ 'slipway-support/station.json': json(station), ...Object.fromEntries(files) });
}
