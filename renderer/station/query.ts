import {
  keepPreviousData,
  QueryClient,
  useQuery as useLibraryQuery,
  type UseQueryResult,
} from '@tanstack/react-query';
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

/** Nothing is kept or asked again unbidden: a question may read a phone, and the station is there with no network. */
export const queries = new QueryClient({
  defaultOptions: {
    queries: { retry: false, gcTime: 0, networkMode: 'always', refetchOnWindowFocus: false },
    mutations: { networkMode: 'always' },
  },
});

/**
 * Asks a route, and again whenever `input` or `freshness` changes, or every `freshness.everyMs`.
 * With no input it asks nothing.
 */
export function useQuery<K extends RouteKey>(
  key: K,
  input: InputOf<K> | undefined,
  freshness?: string | number | { everyMs: number },
): Query<OutputOf<K>> {
  const result = useLibraryQuery({
    queryKey: [key, input, freshness],
    queryFn: ({ signal }) => call(key, input as InputOf<K>, signal),
    enabled: input !== undefined,
    placeholderData: input && keepPreviousData,
    refetchInterval: typeof freshness === 'object' && freshness.everyMs,
  });
  return queryOf(result);
}

export function queryOf<T>({
  data,
  error,
  isLoading,
  isPlaceholderData,
  refetch,
}: UseQueryResult<T>): Query<T> {
  return {
    data: error ? undefined : data,
    problem: error ? problemOf(error) : undefined,
    loading: isLoading || isPlaceholderData,
    reload: () => void refetch(),
  };
}
