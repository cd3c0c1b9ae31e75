import { type BrowserWindow, powerSaveBlocker } from 'electron';
import type { ServedStation } from '../service/http/server.ts';

type Block = Parameters<typeof powerSaveBlocker.start>[0];

/** The station blocks sleep too, through the system's programs. Electron's way also works where those are missing. */
export function blockSleep(window: BrowserWindow, served: ServedStation): void {
  let held: { block: Block; id: number } | undefined;
  const stop = served.changed.on(() => {
    const block = neededBy(served);
    if (block === held?.block) return;
    const before = held;
    held = block && { block, id: powerSaveBlocker.start(block) };
    if (before) powerSaveBlocker.stop(before.id);
  });
  window.on('closed', stop);
}

function neededBy({ line, station }: ServedStation): Block | undefined {
  if (line?.state === 'armed') return 'prevent-display-sleep';
  const isWorking = station.jobs.length > 0 || station.cache.downloads().some(({ paused }) => !paused);
  return isWorking ? 'prevent-app-suspension' : undefined;
}
