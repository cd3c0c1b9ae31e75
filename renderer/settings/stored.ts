import type { OutputOf } from '../../service/http/routes.ts';
import { useLive } from '../station/live.ts';
import { type Query, useQuery } from '../station/query.ts';

export type Stored = OutputOf<'GET /settings'>;
export type Profile = Stored['profiles'][number];

export function useStored(): Query<Stored> {
  return useQuery('GET /settings', {}, useLive('revision'));
}
