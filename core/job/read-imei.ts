import { IMEI, isImei, isImeiField, mergeFields } from '../ledger/fields.ts';
import { wipes } from '../order/order.ts';
import { LIST_MODEMS, serialsOfModems } from '../phone/modems.ts';
import type { Bootloader } from '../phone/bootloader.ts';
import type { Reading } from '../phone/phone.ts';
import { list, msg } from '../text/message.ts';
import type { JobContext } from './context.ts';

type Source = Reading | { readonly bootloader: Bootloader };

/** A modem service that does not answer must not hold up the job. */
const ASK_MS = 5000;

/**
 * Before a wipe, notes the IMEI where the phone gives one, since adb is off afterwards. Many do not, and recovery never
 * does, so no failure here fails the job.
 */
export async function noteImei(reading: Source, job: JobContext): Promise<void> {
  if (!wipes(job.order)) return;
  const signal = AbortSignal.any([job.signal, AbortSignal.timeout(ASK_MS)]);
  const said = await ask(reading, signal).catch(() => []);
  // A modem that has lost its data gives zeros.
  const imeis = [...new Set(said)].filter((text) => isImei(text) && Number(text) > 0);
  if (imeis.length === 0) return;

  const { fields = {} } = job.record;
  const given = Object.entries(fields).flatMap(([name, value]) => (isImeiField(name) ? value : []));
  for (const typed of given.filter((one) => !imeis.includes(one)))
    job.report.warn(
      msg('The IMEI {typed} was given for this job, but the phone says {read}.', {
        typed,
        read: list(imeis, 'and'),
      }),
    );
  const freeNames = [IMEI, `${IMEI}2`, `${IMEI}3`].filter((name) => !Object.hasOwn(fields, name));
  const others = imeis.filter((one) => !given.includes(one));
  job.note({
    fields: mergeFields(fields, Object.fromEntries(freeNames.map((name, at) => [name, others[at] ?? '']))),
  });
}

async function ask(reading: Source, signal: AbortSignal): Promise<string[]> {
  if (!('session' in reading)) return [...(await reading.bootloader.variables([IMEI], signal)).values()];
  if (reading.mode !== 'booted' || reading.otherSystem) return [];
  return serialsOfModems((await reading.session.run(LIST_MODEMS, signal)).output);
}
