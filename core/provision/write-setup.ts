import { putFile } from '../data/files.ts';
import { noteFlags } from '../data/flags.ts';
import type { OpenData } from '../data/open.ts';
import type { JobContext } from '../job/context.ts';
import { MiB } from '../limits.ts';
import type { Setup } from '../order/flags.ts';
import { readsUsbProperty } from '../ota/halium.ts';
import { type DataPartition, type Ownership, ROOT_USER } from '../phone/data-partition.ts';

const HOME = 'user-data/phablet';
const SSH_FOLDER = `${HOME}/.ssh`;
const NETWORKS = 'system-data/etc/NetworkManager/system-connections';
const PHABLET = { uid: 32011, gid: 32011 };

/** Writes SSH keys, Wi-Fi networks and the wizard's mark, and reads each back. `channel` is that of the next start. */
export async function writeSetup(
  data: OpenData,
  { sshKeys, networks, skipWizard }: Setup,
  channel: string | undefined,
  job: JobContext,
): Promise<void> {
  const { signal } = job;
  await data.use(async (partition) => {
    if (sshKeys.length > 0) await addSshKeys(partition, sshKeys, signal);
    // NetworkManager ignores a file that anyone but root can read.
    for (const { fileName, keyfile } of networks) {
      const file = { path: `${NETWORKS}/${fileName}`, contents: keyfile, mode: 0o600, ...ROOT_USER };
      await putFile(partition, file, signal);
    }
    for (const folder of skipWizard ? wizardFolders(channel) : []) {
      const file = {
        path: `${HOME}/.config/${folder}/wizard-has-run`,
        contents: '',
        mode: 0o644,
        ...PHABLET,
      };
      await putFile(partition, file, signal, ownershipOfFolder);
    }
  });
  noteFlags(job, {
    ...(sshKeys.length > 0 && { ssh_key: 'set' }),
    ...(networks.length > 0 && { wifi: 'set' }),
    ...(skipWizard && { skip_wizard: 'set' }),
  });
}

/** The keys that the phone has stay. */
async function addSshKeys(
  partition: DataPartition,
  keys: readonly string[],
  signal: AbortSignal,
): Promise<void> {
  const path = `${SSH_FOLDER}/authorized_keys`;
  const before = (await partition.read(path, MiB, signal))?.toString().split('\n') ?? [];
  const contents = `${[...new Set([...before, ...keys])].filter(Boolean).join('\n')}\n`;
  await putFile(partition, { path, contents, mode: 0o600, ...PHABLET }, signal, ownershipOfFolder);
  // sshd refuses the keys where their folder is open to others, as one that was there before may be.
  await partition.makeFolder(SSH_FOLDER, ownershipOfFolder(SSH_FOLDER), signal);
}

/** 16.04 looks in another folder than later releases do. Where the release is not known, both get the mark. */
function wizardFolders(channel: string | undefined): string[] {
  const isOld = readsUsbProperty(channel);
  return [...(isOld === true ? [] : ['lomiri']), ...(isOld === false ? [] : ['ubuntu-system-settings'])];
}

function ownershipOfFolder(path: string): Ownership {
  if (!path.startsWith(HOME)) return { mode: 0o755, ...ROOT_USER };
  return { mode: path === SSH_FOLDER ? 0o700 : 0o755, ...PHABLET };
}
