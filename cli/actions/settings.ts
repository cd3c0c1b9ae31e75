import { abortable } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { type Hook, HOOK_EVENTS, hookToKeep } from '../../core/config/hooks.ts';
import { removeProfile, saveProfile, withoutSecrets } from '../../core/config/profiles.ts';
import { SETTINGS } from '../../core/config/settings.ts';
import { nameSlot, nextPluggedPort } from '../../core/line/slots.ts';
import type { Invocation } from '../invocation.ts';

export type Kind = 'profile' | 'override' | 'slot' | 'hook';

export async function listSettings(call: Invocation): Promise<void> {
  const { settings } = await call.stores();
  call.out.list(
    'setting',
    settings.list(),
    { Key: ({ key }) => key, Value: ({ value }) => value, Meaning: ({ about = '' }) => about },
    '',
  );
}

export async function getSetting(call: Invocation, key: string): Promise<void> {
  const { settings } = await call.stores();
  const value = settings.get(key);
  call.out.record('setting', { key, value }, value);
  // As in system-image, an unknown key is empty, and no error.
  if (!settings.list().some((setting) => setting.key === key))
    call.out.note(`There is no setting named ${key}. Run \`slipway settings\` to see all settings.`);
}

export async function setSetting(call: Invocation, key: string, value: string | undefined): Promise<void> {
  const stores = await call.stores();
  const { settings } = stores;
  if (value === undefined) settings.delete(key);
  else await stores.changeSetting(key, value);
  call.out.record('setting', { key, value: settings.get(key) }, `${key} is now "${settings.get(key)}".`);
  if (value !== undefined && !Object.hasOwn(SETTINGS, key))
    call.out.note(
      `${key} is saved, but Slipway does not act on it. Run \`slipway settings\` to see the settings that it uses.`,
    );
}

export async function list(call: Invocation, kind: Kind): Promise<void> {
  const { profiles, overrides, slots, hooks, settings } = await call.stores();
  const { out } = call;
  const none = `There is no ${kind} yet. See \`slipway ${kind} --help\`.`;
  if (kind === 'profile') {
    const items = [...profiles.all()].map(([name, server]) => ({
      name,
      ...withoutSecrets(server),
      inUse: name === settings.get('profile'),
    }));
    out.list(
      kind,
      items,
      {
        Name: ({ name, inUse }) => `${name}${inUse ? ' (in use)' : ''}`,
        Server: ({ address }) => address,
        Root: ({ archiveMaster }) => archiveMaster ?? 'UBports',
      },
      none,
    );
  } else if (kind === 'override') {
    const items = [...overrides.all()].map(([model, device]) => ({ model, device }));
    out.list(kind, items, { Model: ({ model }) => model, 'On the server': ({ device }) => device }, none);
  } else if (kind === 'slot') {
    const items = [...slots.all()].map(([port, name]) => ({ port, name }));
    out.list(kind, items, { Port: ({ port }) => port, Slot: ({ name }) => name }, none);
  } else {
    const items = [...hooks.all()].map(([event, hook]) => ({ event, ...hook }));
    out.list(
      kind,
      items,
      {
        Event: ({ event }) => event,
        Seconds: ({ timeoutSeconds }) => timeoutSeconds,
        Command: ({ command }) => JSON.stringify(command),
      },
      none,
    );
  }
}

export async function remove(call: Invocation, kind: Kind, name: string): Promise<void> {
  const stores = await call.stores();
  const removed = kind === 'profile' ? removeProfile(stores, name) : stores[`${kind}s`].delete(name);
  if (!removed)
    throw new SlipwayError('usage', `There is no ${kind} ${name}.`, {
      remedy: `Run \`slipway ${kind} list\`.`,
    });
  call.out.record('removed', { kind, name }, `Removed the ${kind} ${name}.`);
}

export async function setProfile(call: Invocation, name: string): Promise<void> {
  const { server: address, archiveMaster, ca, proxy, allowHttp } = call.flags;
  if (!address) throw new SlipwayError('usage', 'A profile needs its server.', { remedy: 'Give --server.' });
  const server = saveProfile(await call.stores(), name, { address, archiveMaster, ca, proxy, allowHttp });
  call.out.record(
    'profile',
    { name, ...withoutSecrets(server) },
    `Saved. Use it with \`slipway profile use ${name}\`.`,
  );
}

export async function useProfile(call: Invocation, name = ''): Promise<void> {
  const { servers } = await call.station();
  servers.use(name);
  call.out.record(
    'setting',
    { key: 'profile', value: name },
    `The server is now ${servers.current.address}.`,
  );
}

export async function setOverride(call: Invocation, model: string, device: string): Promise<void> {
  (await call.stores()).overrides.set(model, device);
  call.out.record('override', { model, device }, `A ${model} now takes the images of ${device}.`);
}

export async function setSlot(call: Invocation, name: string, given: string | undefined): Promise<void> {
  const { phones, stores } = await call.station();
  if (given === undefined) {
    await abortable(phones.start(), call.signal);
    call.out.note(`Plug a phone into the port that you want to call ${name}.`);
  }
  const port = given ?? (await nextPluggedPort(phones, call.signal));
  nameSlot(stores, port, name);
  call.out.record('slot', { port, name }, `Port ${port} is now ${name}.`);
}

export async function setHook(
  call: Invocation,
  event: string,
  command: Hook['command'],
  timeoutSeconds: number,
): Promise<void> {
  if (!HOOK_EVENTS.some((known) => known === event)) {
    throw new SlipwayError('usage', `There is no event named ${event}.`, {
      remedy: `Give one of: ${HOOK_EVENTS.join(', ')}.`,
    });
  }
  const hook = hookToKeep({ command, timeoutSeconds });
  (await call.stores()).hooks.set(event, hook);
  call.out.record('hook', { event, ...hook }, `The ${event} hook is set.`);
}
