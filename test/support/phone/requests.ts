import { readFileSync } from 'node:fs';
import type { Phone } from './phone.ts';

interface Answer {
  readonly status: number;
  readonly output?: string;
}

/** What a program in recovery needs the kernel or the upgrader for. `detach` runs a script in a session of its own. */
export async function answerRequest(
  phone: Phone,
  [program, argument]: string[],
  detach: (script: string) => void,
): Promise<Answer> {
  const { data, disk } = phone;
  const text = () => readFileSync(disk.locate(disk.asSeenByPhone(argument)), 'utf8');
  if (phone.power !== 'recovery') return { status: 1, output: `${program}: Permission denied` };
  if (program === 'mount' && !data.mount()) return { status: 1, output: "mount: '/data': Invalid argument" };
  if (program === 'format' && data.mounted) return { status: 1, output: 'The device is mounted' };
  if (program === 'upgrader') return phone.runUpgrader(text());
  if (program === 'cache-mounted') phone.cacheMounted = true;
  if (program === 'umount') data.unmount();
  if (program === 'format') data.makeFileSystem();
  if (program === 'setsid') detach(text());
  if (program === 'poweroff' && !phone.traits.ignoresPowerOff) void phone.switchOff();
  return { status: 0 };
}
