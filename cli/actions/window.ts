import { hasDisplay } from '../../core/host/display.ts';
import { EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { showInBrowser } from '../window/browser.ts';
import { findElectron, NoElectron } from '../window/find-electron.ts';
import { runElectron } from '../window/run-electron.ts';

export interface WindowFlags {
  readonly browser?: boolean;
}

export async function openWindow(call: Invocation, { browser }: WindowFlags): Promise<number | void> {
  try {
    if (!browser) return await inElectron(call);
    call.out.note('Serving the window to your browser. Ctrl-C ends it.');
  } catch (error) {
    call.signal.throwIfAborted();
    if (!(error instanceof NoElectron)) throw error;
    call.out.note(
      `Electron cannot start (${error.message}), so the window is served to your browser. Ctrl-C ends it.`,
    );
  }
  const { serve } = await import('./serve.ts');
  return serve(call, { port: 0 }, showInBrowser);
}

async function inElectron({ out, options, isPractice, flags, signal }: Invocation): Promise<number> {
  if (!hasDisplay()) throw new NoElectron('there is no display');
  const electron = await findElectron(signal, (text) => out.note(text));
  const launch = { options, practice: isPractice && { phones: flags.practicePhones } };
  const { opened, failure } = await runElectron(electron, launch, signal);
  if (!opened) out.note('Slipway is already open, and keeps the flags that it was started with.');
  if (failure) out.note(`The window ended early: ${failure}.`);
  return failure ? EXIT.failed : EXIT.ok;
}
