import type { Check } from '../../core/job/check.ts';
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
  const serials = named ?? station.phones.list().map(({ id }) => id);
  const phones = await Promise.all(
    serials.map(async (serial) =>
      show(
        serial,
        await examinePhone(
          station,
          new Phone(station.phones, serial),
          { kind: 'update', ...choice },
          call.signal,
        ),
      ),
    ),
  );
  return [host, ...phones].flat().some(({ status }) => status === 'fail') ? EXIT.failed : EXIT.ok;
}
