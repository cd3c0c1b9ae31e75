import { LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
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
  if (data !== undefined) return children(data);
  if (loading) {
    return (
      <p className="waiting" role="status">
        <LoaderCircle /> {waiting}
      </p>
    );
  }
  return (
    <ProblemNote problem={problem}>
      <button type="button" onClick={reload}>
        {t('Try again')}
      </button>
    </ProblemNote>
  );
}
