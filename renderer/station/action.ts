import { useMutation } from '@tanstack/react-query';
import type { Problem } from '../../core/errors.ts';
import { problemOf } from './api.ts';
import { Cell } from './cell.ts';

/** The last failure of a button that has no place of its own to show one. */
export const notice = new Cell<Problem | undefined>(undefined);

export function attempt(work: Promise<unknown>): void {
  notice.set(undefined);
  work.catch((error: unknown) => notice.set(problemOf(error)));
}

export interface Action {
  readonly busy: boolean;
  readonly problem: Problem | undefined;
  readonly run: (work: () => Promise<unknown>) => void;
}

/** For a form, which shows its own failure. */
export function useAction(): Action {
  const { isPending, error, mutate } = useMutation({ mutationFn: (work: () => Promise<unknown>) => work() });
  return {
    busy: isPending,
    problem: error ? problemOf(error) : undefined,
    run: (work) => isPending || mutate(work),
  };
}
