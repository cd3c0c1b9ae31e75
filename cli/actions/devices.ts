import { abortable } from '../../core/async/wait.ts';
import { type Problem, problemOf } from '../../core/errors.ts';
import { byPort, factsOf, type PhoneFacts } from '../../core/station/card.ts';
import type { Invocation } from '../invocation.ts';

export async function devices(call: Invocation): Promise<void> {
  const { phones, stores } = await call.station();
  await abortable(phones.start(), call.signal);
  const found = await Promise.all(
    phones.list().map(async (attachment): Promise<PhoneFacts & { error?: Problem }> => {
      const { serial } = attachment;
      try {
        return factsOf(stores, serial, attachment, await phones.phone(serial).identify(call.signal));
      } catch (error) {
        call.signal.throwIfAborted();
        return { ...factsOf(stores, serial, attachment), error: problemOf(error) };
      }
    }),
  );
  call.out.list(
    'device',
    found.sort(byPort),
    {
      Serial: ({ serial }) => serial,
      State: ({ state }) => state,
      Model: ({ model }) => model,
      Channel: ({ channel }) => channel,
      Build: ({ build }) => build,
      Battery: ({ battery }) => (battery === null ? null : `${battery}%`),
      Port: ({ slot, port }) => (slot ? `${slot} (${port})` : port),
    },
    'No phone is attached. Plug one in with developer mode on, or try --practice.',
  );
  for (const problem of [...found.map(({ error }) => error), phones.problem]) {
    if (problem) call.out.note(`${problem.message} ${problem.remedy}`);
  }
}
