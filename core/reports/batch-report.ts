import { html, raw } from 'hono/html';
import type { Batch, BatchStats, Ledger } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Change } from '../store/change-log.ts';
import type { Language } from '../text/languages.ts';
import { list, type Message, msg, sentences, type Value, verbatim } from '../text/message.ts';
import { describeModel } from '../text/model.ts';
import { changeWords, checkWords, failedHookWords, fieldLabel, NO_LOGIN } from '../words/history.ts';
import { taskOf } from '../words/order.ts';
import { versionWithBuild } from '../words/version.ts';
import { batchCharts } from './batch-charts.ts';
import { type Column, RESULT_COLUMNS } from './job-words.ts';
import { type Fact, type Markup, PageWriter, utc } from './page.ts';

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

const MAX_CHANGES = 500;
const CHANGE_COLUMNS: readonly [Message, (change: Change) => Value | null | undefined][] = [
  [msg('Time'), ({ at }) => utc(at)],
  [msg('Operator'), ({ by }) => by],
  [msg('Station'), ({ station }) => station],
  [msg('Change'), changeWords],
  [msg('Before'), ({ before }) => before],
  [msg('After'), ({ after }) => after],
];

/** What the head of the page says of all jobs. */
interface Summary {
  readonly signers: Set<string>;
  readonly stations: Set<string>;
  readonly operators: Set<string>;
  /** The first job that was given each build, by `pinKey`. */
  readonly builds: Map<string, JobRecord>;
}

/** A page to print: the batch's figures, what was changed while it ran, and every job in it. */
export async function batchReport(
  ledger: Ledger,
  id: string,
  language?: Language,
): Promise<AsyncIterable<string>> {
  const batch = await ledger.batches.require(id);
  // The jobs are read twice, so that they are never all in memory.
  const jobs = (): AsyncIterable<JobRecord> => ledger.history.find({ batch: id, oldestFirst: true });
  const summary = await summarise(jobs());
  const stats = await ledger.batches.stats(id);
  const changes = await changesDuring(ledger, batch);
  const writer = await PageWriter.in(language);
  const title = msg('Batch {id}', { id });
  // prettier-ignore
  async function* body(): AsyncGenerator<Markup> {
    yield html`<h1>${writer.say(title)}</h1>${writer.facts(factsOf(batch, stats, summary))}${batchCharts(stats, writer.translator)}`;
    yield changeTable(changes, writer);
    yield html`<h2>${writer.say(msg('Jobs'))}</h2>${raw('<table>')}${headings(COLUMNS, writer)}`;
    for await (const job of jobs()) yield rowOf(job, writer);
    yield html`${raw('</table>')}${NOTES.map((note) => html`<p>${writer.say(note)}</p>`)}`;
  }
  return writer.page(title, body());
}

async function summarise(jobs: AsyncIterable<JobRecord>): Promise<Summary> {
  const summary: Summary = {
    signers: new Set(),
    stations: new Set(),
    operators: new Set(),
    builds: new Map(),
  };
  for await (const job of jobs) {
    const { files, station, operator, model, channel, target } = job;
    for (const { signer } of files) if (signer) summary.signers.add(signer);
    summary.stations.add(station);
    if (operator) summary.operators.add(operator);
    // A pin's name is a model, which its channel may follow.
    for (const key of [pinKey(`${model}`, target), pinKey(`${model} ${channel}`, target)])
      if (!summary.builds.has(key)) summary.builds.set(key, job);
  }
  return summary;
}

function pinKey(pin: string, build: number | null): string {
  return `${pin} ${build}`;
}

/** The newest, oldest first, and one more than is shown where there are more. Adding a field is part of the work. */
async function changesDuring({ changes }: Ledger, { id, startedAt, endedAt }: Batch): Promise<Change[]> {
  const during: Change[] = [];
  for await (const change of changes.find({ since: startedAt })) {
    // The batch's own end is recorded a moment after it.
    const isInTime = endedAt === null || change.at <= endedAt || change.name === id;
    if (isInTime && (change.subject !== 'field' || change.before !== undefined)) during.push(change);
    if (during.length > MAX_CHANGES) break;
  }
  return during.reverse();
}

function factsOf(batch: Batch, stats: BatchStats, { signers, stations, operators, builds }: Summary): Fact[] {
  const { passed, failed, firstPassYield, perHour, cycleSeconds, conflicts, checks } = stats;
  const describePin = (pin: string, build: number): Message => {
    const job = builds.get(pinKey(pin, build));
    return msg('{model}: {version}', {
      model: describeModel(pin, job?.modelName) ?? pin,
      version: versionWithBuild({ build, name: job?.targetName }),
    });
  };
  const pins = Object.entries(batch.pins).map(([model, build]) => describePin(model, build));
  const otherPins = (batch.otherPins ?? []).map(({ model, build }) => describePin(model, build));
  const percent = firstPassYield === null ? null : firstPassYield * 100;
  return [
    [msg('Task'), taskOf(batch.order)],
    [msg('Server'), batch.server],
    [msg('Pinned builds'), list(pins)],
    [msg('Other builds, pinned during an outage'), list(otherPins)],
    [
      msg('Done twice during an outage'),
      list(conflicts.map(({ serial, stations }) => `${serial} (${stations.join(', ')})`)),
    ],
    [msg('Signing keys'), list([...signers])],
    [msg('Stations'), list([...stations])],
    [msg('Operators'), list([...operators])],
    [msg('Start time'), utc(batch.startedAt)],
    [msg('End time'), batch.endedAt && utc(batch.endedAt)],
    [msg('Phones'), msg('{passed} passed, {failed} failed', { passed, failed })],
    [
      msg('Checks'),
      checks.passed + checks.failed > 0 ? msg('{passed} passed, {failed} failed', checks) : null,
    ],
    [msg('Jobs with a failed hook'), stats.jobsWithFailedHook || null],
    [msg('First-pass yield'), percent === null ? null : msg('{percent}%', { percent })],
    [msg('Phones an hour'), perHour],
    [msg('Cycle time'), cycleSeconds === null ? null : msg('{seconds} s', { seconds: cycleSeconds })],
  ];
}

function headings(columns: readonly (readonly [Message, unknown])[], writer: PageWriter): Markup {
  // prettier-ignore
  return html`<thead><tr>${columns.map(([heading]) => html`<th scope="col">${writer.say(heading)}</th>`)}</tr></thead>`;
}

function changeTable(changes: readonly Change[], writer: PageWriter): Markup {
  if (changes.length === 0) return html``;
  const cutOff = msg('These are the last {count} changes. History has them all.', { count: MAX_CHANGES });
  // prettier-ignore
  return html`<h2>${writer.say(msg('Changes while the batch ran'))}</h2>
<table class="changes">${headings(CHANGE_COLUMNS, writer)}
${changes.slice(-MAX_CHANGES).map((change) => html`<tr>${CHANGE_COLUMNS.map(([, cellOf]) => html`<td>${writer.say(cellOf(change))}</td>`)}</tr>`)}
</table><p>${writer.say(sentences(changes.length > MAX_CHANGES && cutOff, NO_LOGIN))}</p>`;
}

function rowOf(job: JobRecord, writer: PageWriter): Markup {
  const fields = Object.entries(job.fields ?? {}).map(([name, value]) => `${fieldLabel(name)}: ${value}`);
  const notes = [...fields, checkWords(job) ?? [], ...failedHookWords(job)]
    .flat()
    .map((note) => writer.say(note));
  // prettier-ignore
  return html`<tr class="${job.outcome}">${COLUMNS.map(([, cellOf]) => html`<td>${writer.say(cellOf(job))}</td>`)}</tr>${
    notes.length > 0 && html`<tr class="notes"><td colspan="${COLUMNS.length}">${notes.join(' · ')}</td></tr>`}`;
}
