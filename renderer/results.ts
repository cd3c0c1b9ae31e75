import type { Problem } from '../core/errors.ts';
import type { JobRecord } from '../core/ledger/record.ts';
import * as words from '../core/words/result.ts';
import { translated } from './i18n.ts';
import type { Status } from './status.ts';

function inWords({ detail, cause, effects, advice }: words.Explanation): Omit<Status, 'look' | 'word'> {
  return {
    detail: translated(detail) ?? '',
    cause: translated(cause),
    effects: translated(effects),
    advice: translated(advice),
  };
}

export function explain(problem: Problem): Omit<Status, 'look' | 'word'> {
  return inWords(words.explain(problem));
}

/** What a job came to, and what became of the phone's system and data. */
export function statusOfRecord(record: JobRecord): Status {
  const { look, word, ...explanation } = words.presentResult(record);
  return { look, word: translated(word), ...inWords(explanation) };
}
