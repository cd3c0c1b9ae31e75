import { stringify } from 'csv-stringify/sync';
import { type JobRecord, type Stage, STAGES } from '../ledger/record.ts';
import { wipes } from '../order/order.ts';
import type { SheetCell } from './xlsx.ts';

type Cell = SheetCell;

const yesNo = (value: boolean | undefined): string => (value ? 'yes' : 'no');
const time = (iso: string | null): Cell => iso && new Date(iso);

/** Programs may read a column by its place, so the columns of all other stages come at the end. */
const FIRST_STAGES: readonly Stage[] = [
  'checking',
  'downloading',
  'pushing',
  'verifying',
  'rebooting',
  'applying',
  'confirming',
];

function stageColumns(stages: readonly Stage[]): Record<string, (job: JobRecord) => Cell> {
  return Object.fromEntries(stages.map((stage) => [`${stage}_seconds`, (job) => job.stageSeconds[stage]]));
}

const COLUMNS: Record<string, (job: JobRecord) => Cell> = {
  id: (job) => job.id,
  serial: (job) => job.serial,
  model: (job) => job.model,
  slot: (job) => job.slot,
  port: (job) => job.port,
  station: (job) => job.station,
  operator: (job) => job.operator,
  batch: (job) => job.batch,
  kind: (job) => job.order.kind,
  wipe: ({ order }) => yesNo(wipes(order)),
  channel: (job) => job.channel,
  build_before: (job) => job.buildBefore,
  build_after: (job) => job.build,
  outcome: (job) => job.outcome ?? 'running',
  confirmed: (job) => yesNo(job.confirmed),
  error_code: (job) => job.error?.code,
  error_message: (job) => job.error?.message,
  started_utc: (job) => time(job.startedAt),
  ended_utc: (job) => time(job.endedAt),
  seconds: (job) => job.seconds,
  ...stageColumns(FIRST_STAGES),
  signing_key: (job) => [...new Set(job.files.map(({ signer }) => signer ?? 'unsigned'))].join(' '),
  checksums: (job) => job.files.map(({ name, checksum }) => `${name}=${checksum}`).join(' '),
  wipe_method: ({ wipe }) => wipe?.method,
  wipe_verified: ({ wipe }) => wipe && yesNo(wipe.verified),
  check: ({ check }) => check && (check.passed ? 'passed' : 'failed'),
  failed_hooks: ({ failedHooks }) => failedHooks?.map(({ event }) => event).join(' '),
  ...stageColumns(STAGES.filter((stage) => !FIRST_STAGES.includes(stage))),
};

/** A hook may print any number of names. JSON has them all. */
const MAX_FIELD_COLUMNS = 200;

/** Each field is a column of its own, after the others. */
function columnsWith(fields: readonly string[]): { headings: string[]; cellsOf: (job: JobRecord) => Cell[] } {
  return {
    headings: [...Object.keys(COLUMNS), ...fields.map((name) => `field_${name}`)],
    cellsOf(job) {
      const own = new Map(Object.entries(job.fields ?? {}));
      return [...Object.values(COLUMNS).map((cell) => cell(job)), ...fields.map((name) => own.get(name))];
    },
  };
}

/** A spreadsheet runs a cell that starts like a formula, even after spaces. An apostrophe keeps it text. */
function inert(cell: Cell): Cell {
  // Excel reads this form as a date and time in every locale. It is UTC.
  if (cell instanceof Date) return cell.toJSON().slice(0, 19).replace('T', ' ');
  return typeof cell === 'string' && /^(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
}

/** UTF-8 with a byte-order mark, and CRLF, which is what Excel needs. Semicolons are quoted for locales that split on them. */
async function* toCsv(
  jobs: AsyncIterable<JobRecord>,
  fields: readonly string[] = [],
): AsyncGenerator<string> {
  const { headings, cellsOf } = columnsWith(fields);
  const row = (cells: Cell[]): string =>
    stringify([cells], { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ });
  yield `\ufeff${row(headings)}`;
  for await (const job of jobs) yield row(cellsOf(job).map(inert));
}

/** The columns of the CSV. A serial of digits stays text here, where a spreadsheet would make a number of it. */
async function* toXlsx(
  jobs: AsyncIterable<JobRecord>,
  fields: readonly string[] = [],
): AsyncGenerator<Uint8Array> {
  const { headings, cellsOf } = columnsWith(fields);
  async function* rows(): AsyncGenerator<Cell[]> {
    for await (const job of jobs) yield cellsOf(job);
  }
  yield* (await import('./xlsx.ts')).toWorkbook('Jobs', headings, rows());
}

/** One array, written a job at a time. */
async function* toJson(jobs: AsyncIterable<JobRecord>): AsyncGenerator<string> {
  let separator = '';
  yield '[';
  for await (const job of jobs) {
    yield `${separator}\n${JSON.stringify(job)}`;
    separator = ',';
  }
  yield '\n]\n';
}

interface Format {
  readonly type: string;
  write(jobs: AsyncIterable<JobRecord>, fields?: readonly string[]): AsyncIterable<string | Uint8Array>;
}

/** By the end of the file's name. */
export const EXPORTS = {
  csv: { type: 'text/csv', write: toCsv },
  json: { type: 'application/json', write: toJson },
  xlsx: { type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', write: toXlsx },
} satisfies Record<string, Format>;

/** A table's head names the fields, so the jobs are read twice. A ledger that is down fails before the first byte. */
export async function exportJobs(
  format: keyof typeof EXPORTS,
  read: () => AsyncIterable<JobRecord>,
): Promise<AsyncIterable<string | Uint8Array>> {
  const names = new Set<string>();
  for await (const { fields = {} } of read()) {
    if (format === 'json' || names.size >= MAX_FIELD_COLUMNS) break;
    for (const name of Object.keys(fields)) names.add(name);
  }
  return EXPORTS[format].write(read(), [...names].sort());
}
