import { useEffect, useState } from 'react';
import type { Problem } from '../../core/errors.ts';
import type { InputOf, OutputOf, RouteKey } from '../../service/http/routes.ts';
import { call, problemOf } from './api.ts';

export interface Query<T> {
  /** While `loading`, this is the answer to the question before. */
  readonly data?: T;
  readonly problem?: Problem;
  readonly loading: boolean;
  readonly reload: () => void;
}

/** Asks a route, and again whenever `input` or `freshness` changes. With no input it asks nothing. */
export function useQuery<K extends RouteKey>(
  key: K,
  input: InputOf<K> | undefined,
  freshness: string | number = '',
): Query<OutputOf<K>> {
  const [tries, setTries] = useState(0);
  const [answer, setAnswer] = useState<{ to?: string; data?: OutputOf<K>; problem?: Problem }>({});
  const json = input && JSON.stringify(input);
  const question = `${key} ${json} ${freshness} ${tries}`;
  useEffect(() => {
    if (json === undefined) return;
    const asking = new AbortController();
    call(key, JSON.parse(json) as InputOf<K>, asking.signal).then(
      (data) => asking.signal.aborted || setAnswer({ to: question, data }),
      (error: unknown) => asking.signal.aborted || setAnswer({ to: question, problem: problemOf(error) }),
    );
    return () => asking.abort();
  }, [key, json, question]);
  const reload = (): void => setTries(tries + 1);
  return json === undefined
    ? { loading: false, reload }
    : { ...answer, loading: answer.to !== question, reload };
}

/** Rises every `ms`: a `freshness` for what changes without an event. */
export function useTick(ms: number): number {
  const [tick, setTick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTick((before) => before + 1), ms);
    return () => clearInterval(timer);
  }, [ms]);
  return tick;
}
