import { isAbsolute } from 'node:path';
import * as z from 'zod';
import { SlipwayError } from '../../../core/errors.ts';
import { isFolder } from '../../../core/publish/built/folder.ts';
import { msg } from '../../../core/text/message.ts';
import { serverSchema } from '../../../core/repository/server.ts';
import { HIDDEN } from '../../../core/order/order.ts';
import { checkProgram, type Hook, HOOK_EVENTS, hookSchema, hookToKeep } from '../../../core/config/hooks.ts';
import { removeProfile, saveProfile, withoutSecrets } from '../../../core/config/profiles.ts';
import { tryServer } from '../../../core/config/try-server.ts';
import { name, nothing, route } from '../route.ts';

const event = z.enum(HOOK_EVENTS);

/** A hook's arguments may hold a token. */
function shown(hook: Hook | undefined, local: boolean): Hook | null {
  if (!hook || local) return hook ?? null;
  const [program, ...words] = hook.command;
  return { ...hook, command: [program, ...words.map(() => HIDDEN)] };
}

export const SETTINGS = {
  'GET /settings': route({
    summary: 'What the station is set to. The command line shares it',
    gives: '`settings`, server `profiles`, model `overrides`, `hooks`, and whether hooks may be changed.',
    input: nothing,
    handle(_, { stationHost, local }) {
      const { settings, profiles, overrides, hooks } = stationHost.station.stores;
      return {
        settings: settings.list(),
        profiles: [...profiles.all()].map(([name, server]) => ({ name, server: withoutSecrets(server) })),
        overrides: [...overrides.all()].map(([reported, device]) => ({ reported, device })),
        hooks: HOOK_EVENTS.map((event) => ({ event, hook: shown(hooks.get(event), local) })),
        mayChangeHooks: local,
        givenServer: stationHost.station.servers.givenAddress,
      };
    },
  }),
  'PUT /settings/{key}': route({
    summary: 'Change a setting',
    input: z.strictObject({ key: name, value: z.string().max(4096) }),
    handle({ key, value }, { stationHost }) {
      if (key === 'backup_folder' && isAbsolute(value) && !isFolder(value))
        throw new SlipwayError('usage', msg('There is no folder {path}.', { path: value }), {
          remedy: msg('Check the path.'),
        });
      return stationHost.station.stores.changeSetting(key, value);
    },
  }),
  'PUT /profiles': route({
    summary: 'Save a server profile',
    input: z.strictObject({
      name,
      server: serverSchema.strict(),
      tryFirst: z.boolean().optional().describe('Save it only if it answers, and its signatures hold.'),
    }),
    async handle({ name, server, tryFirst }, { stationHost }) {
      const { stores, servers } = stationHost.station;
      const known = stores.profiles.get(name);
      // A proxy's password is shown masked, and the mask must not replace it.
      const unchanged = known && withoutSecrets(known).proxy === server.proxy;
      const meant = unchanged ? { ...server, proxy: known.proxy } : server;
      if (tryFirst) await tryServer(servers, meant);
      saveProfile(stores, name, meant);
    },
  }),
  'DELETE /profiles': route({
    summary: 'Remove a server profile',
    input: z.strictObject({ name }),
    handle: ({ name }, { stationHost }) => void removeProfile(stationHost.station.stores, name),
  }),
  'PUT /server': route({
    summary: 'Choose the server',
    input: z.strictObject({
      profile: z
        .string()
        .max(200)
        .nullable()
        .describe('Empty for UBports. Null for the server that the station started with.'),
    }),
    handle: ({ profile }, { stationHost: { station } }) =>
      profile === null ? station.servers.useGiven() : station.servers.use(profile),
  }),
  'PUT /overrides': route({
    summary: "Give the server's name for a model that reports another",
    input: z.strictObject({ reported: name, device: name }),
    handle: ({ reported, device }, { stationHost }) =>
      stationHost.station.stores.overrides.set(reported, device),
  }),
  'DELETE /overrides': route({
    summary: 'Remove a model override',
    input: z.strictObject({ reported: name }),
    handle: ({ reported }, { stationHost }) => void stationHost.station.stores.overrides.delete(reported),
  }),
  'PUT /hooks/{event}': route({
    summary: 'Set the command that runs on an event',
    localOnly: true,
    input: z.strictObject({
      event,
      ...hookSchema.shape,
      tryFirst: z.boolean().optional().describe('Save it only if its program is there, and may be run.'),
    }),
    handle({ event, tryFirst, ...given }, { stationHost }) {
      const hook = hookToKeep(given);
      if (tryFirst) checkProgram(hook);
      stationHost.station.stores.hooks.set(event, hook);
    },
  }),
  'DELETE /hooks/{event}': route({
    summary: 'Remove a hook',
    localOnly: true,
    input: z.strictObject({ event }),
    handle: ({ event }, { stationHost }) => void stationHost.station.stores.hooks.delete(event),
  }),
};
