import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { Order } from '../../core/order/order.ts';
import type { InputOf, OutputOf } from '../../service/http/routes.ts';
import { t } from '../i18n.ts';
import { ApiError, call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { type Query, queryOf } from '../station/query.ts';
import { isRunning } from '../status.ts';
import { ignoreSecondClick } from './once.ts';

type Request = InputOf<'POST /proposals'>;
type Answer = OutputOf<'POST /proposals'>;
export type Started = OutputOf<'POST /proposals/{id}/start'>;

export interface Proposing extends Query<Answer> {
  /** Starts what is shown. It gives false where a phone was left out after all, and the dialog must say so. */
  readonly start: (consent?: string) => Promise<boolean>;
  /** What came of a start that left out a phone which was shown as taken. */
  readonly partial?: Started;
}

/** So that the phones are not read again for each letter that is typed. */
const TYPING_MS = 200;

/** Of several phones, those that the order is not for are left out. A single one is the person's own choice. */
export function requestFor(phones: readonly PhoneCard[], order: Order): Request {
  return { serials: phones.map(({ id }) => id), all: phones.length > 1, order };
}

/**
 * What an order would do, kept up to date. Named phones are bound when it is first asked, and stay bound while
 * the order changes: call it in the dialog that a person opens first.
 */
export function useProposal(request: Request | undefined): Proposing {
  const latest = useRef<string>(undefined);
  const [partial, setPartial] = useState<Started>();
  const [starting, setStarting] = useState(false);
  const presence = useLive('phones')
    .filter(({ id }) => request?.serials?.includes(id) ?? true)
    .map((card) => [card.id, card.connection, isRunning(card)]);
  const ask = async (signal?: AbortSignal): Promise<Answer> => {
    const answer = await call('POST /proposals', { ...request, follows: latest.current }, signal);
    // A request for all that are attached, as a line makes, follows the bench.
    if (request?.serials ?? request?.model) latest.current = answer.id;
    return answer;
  };
  const result = useQuery({
    queryKey: ['proposal', request, presence],
    async queryFn({ signal }) {
      // The first answer binds the phones, so it is neither delayed nor given up.
      if (!latest.current) return ask();
      await new Promise((resolve) => setTimeout(resolve, TYPING_MS));
      return ask(signal);
    },
    enabled: request !== undefined && !starting && !partial,
    placeholderData: request && keepPreviousData,
  });
  const query = queryOf(result);

  const startShown = async (consent?: string): Promise<boolean> => {
    const shown = query.data;
    if (!shown) return false;
    const current = query.loading ? await ask() : shown;
    if (!isCoveredBy(current, shown)) throw changedMeanwhile();
    const started = await call('POST /proposals/{id}/start', { id: current.id, consent });
    const isWhole = started.jobs.length === shown.phones.length;
    if (!isWhole) setPartial(started);
    return isWhole;
  };
  const start = (consent?: string): Promise<boolean> => {
    ignoreSecondClick();
    setStarting(true);
    return startShown(consent).finally(() => setStarting(false));
  };
  return { ...query, start, partial };
}

function changedMeanwhile(): ApiError {
  const [title, message] = [t('Nothing was started'), t('The phones or their warnings have just changed.')];
  return new ApiError({ code: 'usage', title, message, remedy: t('Read them again, then start.') }, 409);
}

/** It has no phone and no warning that the person has not seen. */
function isCoveredBy(current: Answer, shown: Answer): boolean {
  return current.phones.every(({ id, warnings }) => {
    const seen = shown.phones.find((phone) => phone.id === id);
    return seen && warnings.every((warning) => seen.warnings.some((old) => old.includes(warning)));
  });
}
