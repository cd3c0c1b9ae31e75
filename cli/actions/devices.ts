import { abortable } from '../../core/async/wait.ts';
import { readDevices } from '../../core/monitor/devices.ts';
import { warningsOfPhone } from '../../core/status/phone.ts';
import { english } from '../../core/text/message.ts';
import { describeModel } from '../../core/text/model.ts';
import type { Invocation } from '../invocation.ts';

export async function devices(call: Invocation): Promise<void> {
  const station = await call.station();
  await abortable(station.phones.watchBootloaders(), call.signal);
  const found = await readDevices(station, call.signal);
  call.out.list(
    'device',
    found,
    {
      Serial: ({ id }) => id,
      State: ({ state, otherSystem }) => (otherSystem ? 'not Ubuntu Touch' : state),
      Model: ({ model, modelName }) => describeModel(model, modelName),
      Channel: ({ channel }) => channel,
      Build: ({ build, buildName }) => (buildName ? `${buildName} (${build})` : build),
      Battery: ({ battery }) => (battery === null ? null : `${battery}%`),
      Port: ({ slot, port }) => (slot ? `${slot} (${port})` : port),
    },
    'No phone is plugged in. Turn on developer mode and plug one in, or try --practice.',
  );
  for (const { id, known } of found)
    for (const warning of warningsOfPhone(known)) call.out.note(`${id}: ${english(warning)}`);
  for (const problem of [...found.map(({ error }) => error), station.phones.problem]) {
    if (problem) call.out.note(`${problem.message} ${problem.remedy}`);
  }
}
