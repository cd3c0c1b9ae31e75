import type { Backup } from '../../core/backup/backups.ts';
import { describeModel } from '../../core/text/model.ts';
import { formatBytes } from '../../core/text/units.ts';
import type { Invocation } from '../invocation.ts';
import { askFor, requireTerminal } from '../terminal/consent.ts';

export async function list(call: Invocation, folder?: string): Promise<void> {
  call.out.list(
    'backup',
    await (await call.stores()).backups.list(folder),
    {
      Serial: ({ description }) => description?.serial,
      Model: ({ description }) => description && describeModel(description.model, description.modelName),
      Made: ({ madeAt }) => new Date(madeAt).toLocaleString('sv').slice(0, 16),
      Size: ({ size }) => formatBytes(size),
      Notes: notesOf,
      File: ({ path }) => path,
    },
    'There are no backups yet. `slipway backup` makes one.',
  );
}

function notesOf({ description, encrypted }: Backup): string | undefined {
  const fields = Object.entries(description?.fields ?? {}).map(([name, value]) => `${name}=${value}`);
  const notes = [description?.scope === 'home' && 'home folder only', encrypted && 'passphrase', ...fields];
  return notes.filter(Boolean).join(', ') || undefined;
}

export async function remove(call: Invocation, file: string, yes = false): Promise<void> {
  const { backups } = await call.stores();
  const { path } = await backups.require(file);
  if (!yes) {
    requireTerminal('Deleting a backup');
    call.out.note(`This deletes ${path}. It cannot be undone.`);
    await askFor(call, 'delete');
  }
  call.out.record('deleted', await backups.delete(path), `Deleted ${path}.`);
}
