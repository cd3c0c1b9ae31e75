import { dirname } from 'node:path';
import * as z from 'zod';
import { SlipwayError } from '../../../core/errors.ts';
import { hasDisplay } from '../../../core/host/display.ts';
import { msg } from '../../../core/text/message.ts';
import { hostPath, nothing, route } from '../route.ts';

const listed = z.strictObject({ path: hostPath.describe('The `path` of a backup in the list.') });

export const BACKUPS = {
  'GET /backups': route({
    summary: "List the station's backups",
    gives: 'The `backups`, newest first, and the `folder` that new ones go to.',
    input: nothing,
    async handle(_, { stationHost }) {
      const { backups } = stationHost.station.stores;
      return { folder: backups.folder(), backups: await backups.list() };
    },
  }),
  'DELETE /backups': route({
    summary: 'Delete one backup',
    localOnly: true,
    input: listed,
    async handle({ path }, { stationHost }) {
      await stationHost.station.stores.backups.delete(path);
    },
  }),
  'POST /backups/show': route({
    summary: "Open a backup's folder in the file manager of the station's computer",
    localOnly: true,
    input: listed,
    async handle({ path }, { stationHost }) {
      const folder = dirname((await stationHost.station.stores.backups.require(path)).path);
      if (!hasDisplay()) {
        throw new SlipwayError('usage', msg('The station has no desktop to show {folder} on.', { folder }), {
          remedy: msg("Open that folder on the station's computer."),
        });
      }
      await (await import('open')).default(folder);
    },
  }),
};
