import type { Note } from '../../core/install/recipe.ts';
import type { Device } from '../../core/monitor/devices.ts';
import type { InstallOrder } from '../../core/order/order.ts';
import { printableLine } from '../../core/text/printable.ts';
import type { Invocation } from '../invocation.ts';

export function describeNote({ title, description, link }: Note): string {
  return [`${title}:`, description, link].filter(Boolean).join(' ');
}

/** Says what an install does, with what each model's recipe asks a person to read first. */
export async function showInstallNotes(
  call: Invocation,
  order: InstallOrder,
  phones: readonly Device[],
): Promise<void> {
  const station = await call.station();
  for (const [first] of Map.groupBy(phones, ({ model }) => model).values()) {
    // Where there is no plan, the phone's job says why.
    const preview = await station.previewInstall(first?.id, order, call.signal).catch(() => undefined);
    if (!preview?.notes.length) continue;
    const notes = preview.notes.map((note) => `  - ${printableLine(describeNote(note))}\n`);
    call.out.note(`Read this for the ${printableLine(preview.name)}:\n${notes.join('')}`);
  }
  const data =
    order.wipe === false
      ? ' With wipe=false the data is kept where the recipe allows, but Ubuntu Touch may not start on it.'
      : '';
  call.out.note(`An install replaces the phone's system with Ubuntu Touch.${data}`);
}
