import * as z from 'zod';
import { ERRORS } from '../errors.ts';
import type { History } from '../ledger/ledger.ts';
import { historyQuerySchema } from '../ledger/query.ts';
import { type JobRecord, OUTCOMES } from '../ledger/record.ts';
import { searchText, searchWords } from '../ledger/search.ts';
import { KINDS } from '../order/kinds.ts';
import type { Order } from '../order/order.ts';
import { LANGUAGE_TAGS } from '../text/languages.ts';
import { loadTranslator } from '../text/load-translator.ts';
import { msg, type Text, toMessage } from '../text/message.ts';
import { type Mark, MARK_WORDS, MARKS, marksOf } from '../words/history.ts';
import { taskOf } from '../words/order.ts';
import { presentResult } from '../words/result.ts';

export const jobSearchSchema = historyQuerySchema.extend({
  result: z
    .enum(MARKS)
    .optional()
    .describe(
      'As History marks a job: a wipe with an update is `installed` and `reset`, and a cancelled job is not `failed`.',
    ),
  language: z.enum(LANGUAGE_TAGS).optional().describe("The search goes by History's words in this language."),
});

export type JobSearch = z.infer<typeof jobSearchSchema>;

/** Every job's stored text has its date, and so this. */
const ANY_JOB = '-';
const BUILD = msg('Build {build}', { build: '' });

/** What the stored text of a job with this mark must hold one of. */
function storedAs(mark: Mark): readonly string[] {
  if (mark === 'installed') return ['installed', 'updated'];
  return mark === 'reset' || mark === 'unconfirmed' ? OUTCOMES : mark === 'running' ? [ANY_JOB] : [mark];
}

/** Each text that History may show of a job and that is not stored, with what is stored instead. */
function vocabulary(): [Text, readonly string[]][] {
  const orders = [...Object.keys(KINDS).map((kind) => ({ kind })), { kind: 'update', wipe: true }] as Order[];
  return [
    ...MARKS.map((mark): [Text, readonly string[]] => [MARK_WORDS[mark], storedAs(mark)]),
    ...orders.map((order): [Text, string[]] => [taskOf(order), [order.kind]]),
    ...Object.entries(ERRORS).map(([code, { title }]): [Text, string[]] => [toMessage(title), [code]]),
    [msg('Wipe not verified'), OUTCOMES],
    [msg('Wiped, not verified'), OUTCOMES],
    [msg('{result}, hook failed', { result: '' }), ['hook']],
    [BUILD, ['build']],
  ];
}

function shownOf(job: JobRecord): Text[] {
  const { word, look } = presentResult(job);
  const title = look === 'failed' && job.error ? [job.error.title] : [];
  const build = job.build === null ? [] : [BUILD];
  return [word, ...marksOf(job).map((mark) => MARK_WORDS[mark]), taskOf(job.order), ...title, ...build];
}

/**
 * Searches by the words that a person sees. The database picks the jobs that may match, by what it stores, and each of
 * those is then held against its own words. With no `language`, a job's `outcome` matches as well as its English words.
 */
export async function* searchJobs(
  history: History,
  { result, language, ...query }: JobSearch,
): AsyncGenerator<JobRecord> {
  const words = searchWords(query.search);
  if (words.length === 0 && !result) {
    yield* history.find(query);
    return;
  }
  const { say } = await loadTranslator(language);
  const lower = (text: Text): string => say(text).toLowerCase();
  const known = vocabulary().map(([text, stored]) => ({ text: lower(text), stored }));
  const terms = words.map((word) => [
    ...new Set([word, ...known.filter(({ text }) => text.includes(word)).flatMap(({ stored }) => stored)]),
  ]);
  const matches = (job: JobRecord): boolean => {
    const stored = searchText(language ? { ...job, outcome: null } : job);
    const text = [stored, ...shownOf(job).map(lower)].join('\n');
    return words.every((word) => text.includes(word)) && (!result || marksOf(job).includes(result));
  };
  let { limit: left = Infinity } = query;
  for await (const job of history.find({
    ...query,
    limit: undefined,
    terms: result ? [...terms, storedAs(result)] : terms,
  })) {
    if (!matches(job)) continue;
    yield job;
    if (--left === 0) return;
  }
}
