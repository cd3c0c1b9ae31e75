import { LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
import { useLive } from '../station/live.ts';
import type { Query } from '../station/query.ts';
import { ProblemNote } from './ProblemNote.tsx';

interface Props<T> {
  readonly query: Query<T>;
  readonly waiting?: string;
  readonly children: (data: T) => ReactNode;
}

/** A query's answer, or that it is awaited, or why there is none. */
export function Answer<T>({ query, waiting = t('Loading…'), children }: Props<T>): ReactNode {
  const { data, problem, loading, reload } = query;
  const outage = useLive('ledger')?.problem;
  if (data !== undefined) return children(data);
  if (loading) {
    return (
      <p className="waiting" role="status">
        <LoaderCircle /> {waiting}
      </p>
    );
  }
  const again = (
    <button type="button" onClick={reload}>
      {t('Try again')}
    </button>
  );
  // The screen's note on the outage has the cause and the remedy.
  if (problem && problem.code === outage?.code) {
    return (
      <div className="row">
        <p className="muted">{t('This can be shown when the ledger is back.')}</p>
        {again}
      </div>
    );
  }
  return <ProblemNote problem={problem}>{again}</ProblemNote>;
}
