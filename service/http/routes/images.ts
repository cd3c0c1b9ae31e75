import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, sep } from 'node:path';
import * as z from 'zod';
import { abortable } from '../../../core/async/wait.ts';
import { inspect } from '../../../core/inspect/inspect.ts';
import { cachedBuilds } from '../../../core/monitor/cached-builds.ts';
import { pathSchema } from '../../../core/order/schemas.ts';
import { listBuilds } from '../../../core/plan/builds.ts';
import { fetchForInstall, fetchImages, writeMirror } from '../image-tasks.ts';
import { hostPath, name, nothing, route, wholeNumber } from '../route.ts';

const MAX_SUGGESTIONS = 50;
const TASK = 'The task. Its progress and its end come in the state.';
const names = z.array(name).min(1).max(200);
const install = z.boolean().optional().describe('Also the recipe and the firmware for a first install.');

export const IMAGES = {
  'GET /builds': route({
    summary: "A channel's builds for one model, the newest first",
    gives: "For each, the `version` that an order's `revision` takes.",
    input: z.strictObject({ channel: name, device: name }),
    handle: async ({ channel, device }, { stationHost, signal }) =>
      abortable(listBuilds(await stationHost.station.servers.repository(), channel, device), signal),
  }),
  'GET /cache': route({
    summary: "The cache's contents",
    gives: 'Its `folder`, its `limit` in bytes (0 for none), and its `entries`, most recently used first.',
    input: nothing,
    handle(_, { stationHost }) {
      const { cache, stores } = stationHost.station;
      return { folder: cache.folder, limit: stores.settings.value('cache_limit'), entries: cache.list() };
    },
  }),
  'GET /cache/builds': route({
    summary: "The cache's contents as builds of the server in use",
    gives:
      'Each build with its model, channel, size and last use, on which phones it can be installed `offline`, and whether also as a `firstInstall`.',
    input: nothing,
    handle: (_, { stationHost }) => cachedBuilds(stationHost.station),
  }),
  'POST /cache/verify': route({
    summary: 'Check each cached file, and delete damaged files',
    gives: 'Each file, and whether it was `sound`.',
    input: nothing,
    handle: (_, { stationHost, signal }) => Array.fromAsync(stationHost.station.cache.verify(signal)),
  }),
  'POST /cache/prune': route({
    summary: 'Remove the least recently used files, never one in use',
    gives: 'The files that were removed.',
    input: z.strictObject({ keep: z.int().min(0).describe('Bytes that may stay.') }),
    handle: ({ keep }, { stationHost }) => stationHost.station.cache.prune(keep),
  }),
  'POST /cache/fetch': route({
    summary: 'Download and verify images ahead of time',
    gives: TASK,
    input: z.strictObject({ ...pathSchema.shape, channel: name, device: name, install }),
    handle: ({ install, ...choice }, { stationHost: { station, tasks } }) =>
      tasks.start(
        `Fetch ${choice.channel} for ${choice.device}`,
        { channel: choice.channel, device: choice.device },
        (signal, progress) => (install ? fetchForInstall : fetchImages)(station, choice, signal, progress),
      ),
  }),
  'POST /downloads/{checksum}/{action}': route({
    summary: 'Pause, resume or cancel a download, for every phone that needs it',
    input: z.strictObject({ checksum: name, action: z.enum(['pause', 'resume', 'cancel']) }),
    handle({ checksum, action }, { stationHost }) {
      const download = stationHost.station.cache.download(checksum);
      if (action === 'cancel') download?.cancel();
      else download?.setPaused(action === 'pause');
    },
  }),
  'POST /mirror': route({
    summary: 'Write a verified copy of chosen channels and models into a folder',
    gives: TASK,
    localOnly: true,
    input: z.strictObject({
      folder: hostPath,
      channels: names,
      devices: names,
      revision: pathSchema.shape.revision,
      install,
    }),
    handle: (request, { stationHost: { station, tasks } }) =>
      tasks.start(`Mirror into ${request.folder}`, { folder: request.folder }, (signal, progress) =>
        writeMirror(station, request, signal, progress),
      ),
  }),
  'DELETE /tasks/{id}': route({
    summary: 'Cancel a fetch or a mirror, or clear one that has ended',
    input: z.strictObject({ id: wholeNumber }),
    handle: ({ id }, { stationHost }) => stationHost.tasks.remove(id),
  }),
  'POST /inspect': route({
    summary: "Describe a port's file or folder, a keyring or a whole tree",
    gives: 'A report, with all that is broken under `problems`.',
    input: z.strictObject({ path: hostPath }),
    handle: ({ path }, { signal }) => inspect(path, signal),
  }),
  'GET /paths': route({
    summary: 'Complete a path that is being typed',
    gives: 'Paths that begin with it. Folders end with a separator.',
    localOnly: true,
    input: z.strictObject({ prefix: z.string().max(4096) }),
    async handle({ prefix }) {
      const typed = prefix || homedir() + sep;
      const cut = Math.max(typed.lastIndexOf('/'), typed.lastIndexOf(sep)) + 1;
      const [folder, start] = [typed.slice(0, cut), typed.slice(cut)];
      // Half of a path is often no folder at all, and then there is nothing to suggest.
      const [listing] = await Promise.allSettled([readdir(folder, { withFileTypes: true })]);
      return (listing.status === 'fulfilled' ? listing.value : [])
        .filter(({ name }) => name.startsWith(start) && (start !== '' || !name.startsWith('.')))
        .slice(0, MAX_SUGGESTIONS)
        .map((entry) => join(folder, entry.name) + (entry.isDirectory() ? sep : ''));
    },
  }),
};
