// How each system is asked to stay awake. Each way ends by itself where Slipway is killed.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { connectBus } from '../bus.ts';
import { type Message, msg } from '../text/message.ts';
import type { Need } from './awake.ts';

const REASON = 'Phones are being updated';
const ANSWER_MS = 2000;
const SCREEN_SAVER = 'org.freedesktop.ScreenSaver';
/** ES_CONTINUOUS and ES_SYSTEM_REQUIRED, and for the screen also ES_DISPLAY_REQUIRED. */
const EXECUTION_STATE = { system: 0x8000_0001, screen: 0x8000_0003 };

/** What logind answers where polkit refuses, as it does over SSH and to a service that is not root. */
const DENIED = /access denied|permission denied|authentication required|not permitted/i;

const MAY_SLEEP = msg(
  'The system does not let Slipway keep this computer awake. Turn off automatic sleep while phones are being changed.',
);
const LID_SLEEPS = msg(
  'Closing the lid may put this computer to sleep. Keep it open while phones are being changed.',
);

/** A program that holds a lock until its input ends. */
interface Lock {
  readonly words: readonly [string, ...string[]];
  /** What to say where the program ends by itself, with this on its standard error. */
  readonly refusal: (errors: string) => Message | undefined;
}

export async function inhibit(
  need: Need,
  onRefused: (warning: Message) => void,
  platform = process.platform,
): Promise<Disposable> {
  const held = new DisposableStack();
  for (const lock of locksFor(need, platform)) held.use(runUntilDisposed(lock, onRefused));
  if (need === 'screen' && platform === 'linux') {
    // A computer with no desktop has no screen saver.
    const [screen] = await Promise.allSettled([inhibitScreenSaver()]);
    if (screen.status === 'fulfilled') held.use(screen.value);
  }
  return held;
}

function locksFor(need: Need, platform: string): Lock[] {
  const refusal = (): Message => MAY_SLEEP;
  if (platform === 'darwin')
    return [{ words: ['caffeinate', need === 'screen' ? '-di' : '-i', 'cat'], refusal }];
  if (platform === 'win32') {
    const declaration =
      '[DllImport("kernel32.dll")] public static extern uint SetThreadExecutionState(uint state);';
    const script = [
      `$power = Add-Type -ErrorAction Stop -PassThru -Name Power -MemberDefinition '${declaration}'`,
      `$power::SetThreadExecutionState(${EXECUTION_STATE[need]})`,
      '[Console]::In.ReadToEnd()',
    ];
    return [
      { words: ['powershell', '-NoProfile', '-NonInteractive', '-Command', script.join('; ')], refusal },
    ];
  }
  // A container may have the program, and no logind to ask.
  if (!existsSync('/run/systemd/system') && !process.env.DBUS_SYSTEM_BUS_ADDRESS) return [];
  // A closed lid ignores a `sleep` lock. Each is taken by itself, since polkit may grant one and refuse another.
  const locks = [logindLock('sleep', MAY_SLEEP), logindLock('handle-lid-switch', LID_SLEEPS)];
  return need === 'screen' ? [...locks, logindLock('idle')] : locks;
}

/** Any other failure means that there is no logind, and so nothing that would put the computer to sleep. */
function logindLock(what: string, warning?: Message): Lock {
  return {
    words: ['systemd-inhibit', `--what=${what}`, '--who=Slipway', `--why=${REASON}`, 'cat'],
    refusal: (errors) => (DENIED.test(errors) ? warning : undefined),
  };
}

function runUntilDisposed(
  { words: [program, ...words], refusal }: Lock,
  onRefused: (warning: Message) => void,
): Disposable {
  const child = spawn(program, words, {
    stdio: ['pipe', 'ignore', 'pipe'],
    env: { ...process.env, LC_ALL: 'C' },
    // Out of reach of a Ctrl-C that only drains the line. On Windows a hidden console does that.
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  let errors = '';
  function reportEnd(): void {
    const warning = refusal(errors);
    if (warning) onRefused(warning);
  }
  // The work goes on without it. A program that cannot be started closes too.
  child.on('error', () => {}).on('close', reportEnd);
  child.unref();
  const [input, output] = [child.stdin, child.stderr] as (Socket | null)[];
  input?.on('error', () => {}).unref();
  output?.on('data', (text) => (errors += String(text))).unref();
  return {
    [Symbol.dispose]() {
      child.off('close', reportEnd);
      input?.destroy();
    },
  };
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
