import { connectBus } from '../bus.ts';
import type { Settings } from '../config/settings.ts';

const NETWORK_MANAGER = 'org.freedesktop.NetworkManager';
/** NM_METERED_YES and NM_METERED_GUESS_YES. */
const METERED: readonly unknown[] = [1, 3];
const NO_AUTO_START = 2;
const ANSWER_MS = 2000;

export async function isMetered(settings: Settings): Promise<boolean> {
  const setting = settings.value('metered');
  if (setting !== 'auto') return setting === 'yes';
  // Many computers have no NetworkManager, or no bus. Their connection counts as unmetered.
  return askNetworkManager().catch(() => false);
}

async function askNetworkManager(): Promise<boolean> {
  const { variantValue } = (await import('dbus-native')).default;
  const signal = AbortSignal.timeout(ANSWER_MS);
  const bus = await connectBus('system', signal);
  try {
    const question = {
      destination: NETWORK_MANAGER,
      path: '/org/freedesktop/NetworkManager',
      interface: 'org.freedesktop.DBus.Properties',
      member: 'Get',
      signature: 'ss',
      body: [NETWORK_MANAGER, 'Metered'],
      flags: NO_AUTO_START,
    };
    return METERED.includes(variantValue(await bus.invoke<unknown>(question, { signal })));
  } finally {
    bus.connection.stream.destroy();
  }
}
