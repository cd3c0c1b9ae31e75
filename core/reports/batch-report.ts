import { html, raw } from 'hono/html';
import type { Batch, BatchStats } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Stores } from '../home/stores.ts';
import type { Language } from '../text/languages.ts';
import { loadTranslator } from '../text/load-translator.ts';
import { list, type Message, msg, type Value, verbatim } from '../text/message.ts';
import { describeModel } from '../text/model.ts';
import { taskOf } from '../words/order.ts';
import { versionWithBuild } from '../words/version.ts';
import { batchCharts, CHART_STYLE } from './batch-charts.ts';
import { type Column, RESULT_COLUMNS } from './job-words.ts';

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

const COLUMNS: readonly Column[] = [
  [msg('Start time'), ({ startedAt }) => verbatim(utc(startedAt))],
  [msg('Serial'), ({ serial }) => verbatim(serial)],
  [msg('Model'), ({ model, modelName }) => verbatim(describeModel(model, modelName) ?? '')],
  [msg('Slot'), ({ slot, port }) => verbatim(slot ?? port ?? '')],
  ...RESULT_COLUMNS,
  [msg('Seconds'), ({ seconds }) => (seconds === null ? null : verbatim(Math.round(seconds)))],
];

const NOTES = [
  msg(
    '"Version not read back" means that recovery reported the installation as done, but Slipway did not read the version from the started phone. This is usual after a wipe, which turns developer mode off.',
  ),
  msg('"Not confirmed" means that Slipway saw recovery work, but could not read the result from the phone.'),
  msg(
    '"Phones an hour" is the phones that passed, divided by the time from the first start to the last end. "Cycle time" is the mean length of a job that passed.',
  ),
  msg('A wipe that does not overwrite only deletes files. It is not a secure erase.'),
];

/** The headings and values above the charts. One with an empty value is left out. */
function factsOf(batch: Batch, stats: BatchStats, jobs: readonly JobRecord[]): [Message, Value | null][] {
  const { passed, failed, firstPassYield, perHour, cycleSeconds, conflicts } = stats;
  const distinct = (values: (string | null)[]): Value =>
    list([...new Set(values)].filter((one) => one !== null));
  const pins = Object.entries(batch.pins).map(([model, build]) => describePin(model, build, jobs));
  const otherPins = (batch.otherPins ?? []).map(({ model, build }) => describePin(model, build, jobs));
  const percent = firstPassYield === null ? null : firstPassYield * 100;
  return [
    [msg('Task'), taskOf(batch.order)],
    [msg('Server'), batch.server],
    [msg('Pinned builds'), list(pins)],
    [msg('Other builds, pinned during an outage'), list(otherPins)],
    [
      msg('Done twice during an outage'),
      distinct(conflicts.map(({ serial, stations }) => `${serial} (${stations.join(', ')})`)),
    ],
    [msg('Signing keys'), distinct(jobs.flatMap(({ files }) => files.map(({ signer }) => signer)))],
    [msg('Stations'), distinct(jobs.map(({ station }) => station))],
    [msg('Operators'), distinct(jobs.map(({ operator }) => operator))],
    [msg('Start time'), utc(batch.startedAt)],
    [msg('Phones'), msg('{passed} passed, {failed} failed', { passed, failed })],
    [msg('First-pass yield'), percent === null ? null : msg('{percent}%', { percent })],
    [msg('Phones an hour'), perHour],
    [msg('Cycle time'), cycleSeconds === null ? null : msg('{seconds} s', { seconds: cycleSeconds })],
  ];
}

/** A page to print: the batch's figures, and every job in it. `html` escapes all that it is given. */
export async function batchReport(
  { ledger: { batches, history } }: Stores,
  id: string,
  language?: Language,
): Promise<string> {
  const batch = await batches.require(id);
  const jobs = (await Array.fromAsync(history.find({ batch: id }))).reverse();
  const stats = await batches.stats(id);
  const translator = await loadTranslator(language);
  const say = (value: Value | null): string => translator.say(verbatim(value ?? ''));
  const title = say(msg('Batch {id}', { id }));
  // prettier-ignore
  const page = await html`<!doctype html>
<html lang="${translator.language}">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${raw(REPORT_STYLE)}</style>
<main>
<h1>${title}</h1>
<dl>${factsOf(batch, stats, jobs).map(([name, value]) => say(value) && html`<dt>${say(name)}</dt><dd>${say(value)}</dd>`)}</dl>
${batchCharts(stats, translator)}
<table>
<thead><tr>${COLUMNS.map(([heading]) => html`<th scope="col">${say(heading)}</th>`)}</tr></thead>
<tbody>${jobs.map((job) => html`<tr class="${job.outcome}">${COLUMNS.map(([, cellOf]) => html`<td>${say(cellOf(job))}</td>`)}</tr>`)}</tbody>
</table>
${NOTES.map((note) => html`<p>${say(note)}</p>`)}
</main>
</html>
`;
  return page.toString();
}

/** A pin's name is a model, which its channel may follow. */
function describePin(pin: string, build: number, jobs: readonly JobRecord[]): Message {
  const job = jobs.find(
    ({ model, channel, target }) => target === build && [model, `${model} ${channel}`].includes(pin),
  );
  return msg('{model}: {version}', {
    model: describeModel(pin, job?.modelName) ?? pin,
    version: versionWithBuild({ build, name: job?.targetName }),
  });
}

function utc(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')} UTC`;
}
