import { html, raw } from 'hono/html';
import { describeOrder } from '../order/order.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Stores } from '../home/stores.ts';
import { describeModel } from '../text/model.ts';
import { batchCharts, CHART_STYLE } from './batch-charts.ts';
import { describeBuild, RESULT_COLUMNS } from './job-words.ts';

/** Apart, so that the window's content security policy can admit it by its hash. */
export const REPORT_STYLE = `
  body { font: 10pt/1.4 system-ui, sans-serif; color: #000; background: #fff; max-width: 60rem; margin: 2rem auto; }
  dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.2rem 1.5rem; }
  dt { font-weight: 600; }
  dd { margin: 0; overflow-wrap: anywhere; }
  table { border-collapse: collapse; width: 100%; margin-top: 1.5rem; }
  th, td { text-align: left; vertical-align: top; padding: 0.25rem 0.6rem 0.25rem 0; border-bottom: 1px solid #bbb; }
  tr { break-inside: avoid; }
  .failed { font-weight: 700; }
${CHART_STYLE}`;

const COLUMNS: Record<string, (job: JobRecord) => string | number | null> = {
  Started: ({ startedAt }) => utc(startedAt),
  Serial: ({ serial }) => serial,
  Model: ({ model, modelName }) => describeModel(model, modelName),
  Slot: ({ slot, port }) => slot ?? port,
  ...RESULT_COLUMNS,
  Seconds: ({ seconds }) => seconds && Math.round(seconds),
};

/** A page to print: the batch's figures, and every job in it. `html` escapes all that it is given. */
export async function batchReport({ ledger: { batches, history } }: Stores, id: string): Promise<string> {
  const batch = await batches.require(id);
  const jobs = (await Array.fromAsync(history.find({ batch: id }))).reverse();
  const stats = await batches.stats(id);
  const { passed, failed, firstPassYield, perHour, cycleSeconds } = stats;
  const distinct = (values: (string | null)[]): string => [...new Set(values.filter(Boolean))].join(', ');
  const facts = {
    Task: describeOrder(batch.order),
    Server: batch.server,
    'Pinned builds': distinct(
      Object.entries(batch.pins).map(([model, build]) => describePin(model, build, jobs)),
    ),
    'Other builds, pinned during an outage': distinct(
      (batch.otherPins ?? []).map(({ model, build }) => describePin(model, build, jobs)),
    ),
    'Done twice during an outage': distinct(
      stats.conflicts.map(({ serial, stations }) => `${serial} (${stations.join(' and ')})`),
    ),
    'Signing keys': distinct(jobs.flatMap(({ files }) => files.map(({ signer }) => signer))),
    Stations: distinct(jobs.map(({ station }) => station)),
    Operators: distinct(jobs.map(({ operator }) => operator)),
    Started: utc(batch.startedAt),
    Phones: `${passed} passed, ${failed} failed`,
    'First-pass yield': firstPassYield !== null && `${Number((firstPassYield * 100).toFixed(1))}%`,
    'Phones an hour': perHour,
    'Cycle time': cycleSeconds !== null && `${cycleSeconds} s`,
  };
  // prettier-ignore
  const page = await html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Batch ${id}</title>
<style>${raw(REPORT_STYLE)}</style>
<main>
<h1>Batch ${id}</h1>
<dl>${Object.entries(facts).map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
${batchCharts(stats)}
<table>
<thead><tr>${Object.keys(COLUMNS).map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>${jobs.map((job) => html`<tr class="${job.outcome}">${Object.values(COLUMNS).map((cellOf) => html`<td>${cellOf(job)}</td>`)}</tr>`)}</tbody>
</table>
<p>"Version not read back" means that recovery reported the installation as done, but Slipway did not read the version from the started phone. This is usual after a wipe, which turns developer mode off.</p>
<p>"Not confirmed" means that Slipway saw recovery work, but could not read the result from the phone.</p>
<p>"Phones an hour" is the phones that passed, divided by the time from the first start to the last end. "Cycle time" is the mean length of a job that passed.</p>
<p>A wipe deletes files. It is not a secure erase.</p>
</main>
</html>
`;
  return page.toString();
}

/** A pin's name is a model, which its channel may follow. */
function describePin(pin: string, build: number, jobs: readonly JobRecord[]): string {
  const job = jobs.find(
    ({ model, channel, target }) => target === build && [model, `${model} ${channel}`].includes(pin),
  );
  return `${describeModel(pin, job?.modelName)}: ${describeBuild(build, job?.targetName)}`;
}

function utc(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')} UTC`;
}
