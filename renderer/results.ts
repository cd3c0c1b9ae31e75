import type { JobRecord } from '../core/ledger/record.ts';
import * as words from '../core/words/result.ts';
import { translated } from './i18n.ts';

/** A status in the window's language. */
export interface Status {
  readonly look: words.Look;
  readonly word: string;
  readonly detail: string;
  readonly cause?: string;
  readonly effects?: string;
  readonly advice?: string;
}

export function inWords({ look, word, detail, cause, effects, advice }: words.Status): Status {
  return {
    look,
    word: translated(word),
    detail: translated(detail) ?? '',
    cause: translated(cause),
    effects: translated(effects),
    advice: translated(advice),
  };
}

export function statusOfRecord(record: JobRecord): Status {
  return inWords(words.presentResult(record));
}
