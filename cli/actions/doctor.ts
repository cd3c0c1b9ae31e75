import { abortable } from '../../core/async/wait.ts';
import type { Check } from '../../core/job/check.ts';
import { byPort } from '../../core/monitor/facts.ts';
import { Phone } from '../../core/phone/phone.ts';
import { examineHost, examinePhone } from '../../core/reports/doctor.ts';
import { type PathFlags, resolveSwitch } from '../flags.ts';
import { EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { describeCheck } from '../terminal/checks.ts';
import { Styled } from '../terminal/output.ts';

export async function doctor(call: Invocation, flags: PathFlags & { serial?: string[] }): Promise<number> {
  const { serial: named, ...choice } = resolveSwitch(flags);
  const station = await call.station();
  const show = (serial: string | null, checks: Check[]): Check[] => {
    call.out.line(Styled.as('bold', serial ?? 'This computer'));
    for (const check of checks) call.out.record('check', { serial, ...check }, describeCheck(check));
    return checks;
  };
  const host = show(null, await examineHost(station, call.signal));
  await abortable(Promise.allSettled([station.phones.watchBootloaders()]), call.signal);
  const attached = station.phones.list().map(({ id, serial, port = null }) => ({ id, serial, port }));
  const serials = named ?? attached.sort(byPort).map(({ id }) => id);
  const order = { kind: 'update', ...choice } as const;
  const examined = await Promise.all(
    serials.map(async (serial) => ({
      serial,
      checks: await examinePhone(station, new Phone(station.phones, serial), order, call.signal),
    })),
  );
  const phones = examined.map(({ serial, checks }) => show(serial, checks));
  return [host, ...phones].flat().some(({ status }) => status === 'fail') ? EXIT.failed : EXIT.ok;
}
