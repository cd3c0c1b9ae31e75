// How each system is asked to stay awake. Each way ends by itself where Slipway is killed.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { connectBus } from '../bus.ts';
import type { Need } from './awake.ts';

const REASON = 'Phones are being updated';
const ANSWER_MS = 2000;
const SCREEN_SAVER = 'org.freedesktop.ScreenSaver';
/** ES_CONTINUOUS and ES_SYSTEM_REQUIRED, and for the screen also ES_DISPLAY_REQUIRED. */
const EXECUTION_STATE = { system: 0x8000_0001, screen: 0x8000_0003 };

export async function inhibit(need: Need, platform = process.platform): Promise<Disposable> {
  const held = new DisposableStack();
  const words = programFor(need, platform);
  if (words) held.use(runUntilDisposed(words));
  if (need === 'screen' && platform === 'linux') {
    // A computer with no desktop has no screen saver.
    const [screen] = await Promise.allSettled([inhibitScreenSaver()]);
    if (screen.status === 'fulfilled') held.use(screen.value);
  }
  return held;
}

/** Each runs until its input ends. */
function programFor(need: Need, platform: string): [string, ...string[]] | undefined {
  if (platform === 'darwin') return ['caffeinate', need === 'screen' ? '-di' : '-i', 'cat'];
  if (platform === 'win32') {
    const declaration =
      '[DllImport("kernel32.dll")] public static extern uint SetThreadExecutionState(uint state);';
    const script = [
      `$power = Add-Type -PassThru -Name Power -MemberDefinition '${declaration}'`,
      `$power::SetThreadExecutionState(${EXECUTION_STATE[need]})`,
      '[Console]::In.ReadToEnd()',
    ];
    return ['powershell', '-NoProfile', '-NonInteractive', '-Command', script.join('; ')];
  }
  // A container may have the program, and no logind to ask.
  if (!existsSync('/run/systemd/system') && !process.env.DBUS_SYSTEM_BUS_ADDRESS) return undefined;
  const what = need === 'screen' ? 'sleep:idle' : 'sleep';
  return ['systemd-inhibit', `--what=${what}`, '--who=Slipway', `--why=${REASON}`, 'cat'];
}

function runUntilDisposed([program, ...words]: [string, ...string[]]): Disposable {
  const child = spawn(program, words, {
    stdio: ['pipe', 'ignore', 'ignore'],
    // Out of reach of a Ctrl-C that only drains the line. On Windows a hidden console does that.
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  // The work goes on without it.
  child.on('error', () => {}).unref();
  const input = child.stdin as Socket | null;
  input?.on('error', () => {}).unref();
  return { [Symbol.dispose]: () => void input?.destroy() };
}

/** The desktop forgets the request when the connection that made it closes. */
async function inhibitScreenSaver(): Promise<Disposable> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  const bus = await connectBus('session', signal);
  using held = new DisposableStack();
  held.defer(() => bus.connection.stream.destroy());
  const request = {
    destination: SCREEN_SAVER,
    path: '/org/freedesktop/ScreenSaver',
    interface: SCREEN_SAVER,
    member: 'Inhibit',
    signature: 'ss',
    body: ['Slipway', REASON],
  };
  await bus.invoke(request, { signal });
  return held.move();
}
