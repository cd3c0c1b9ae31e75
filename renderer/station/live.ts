import { replaceEqualDeep } from '@tanstack/react-query';
import { useSyncExternalStore } from 'react';
import type { State } from '../../service/http/state.ts';
import { ApiError, send } from './api.ts';
import { Cell } from './cell.ts';

export const link = new Cell<'connecting' | 'live' | 'offline' | 'refused'>('connecting');
const latest = new Cell<State | undefined>(undefined);

const RETRY_MS = 1000;
/** The station says something every few seconds, so this much silence is a dead link. */
const SILENCE_MS = 20_000;

export function stateNow(): State {
  const state = latest.get();
  if (!state) throw new Error('The state was asked for before it came.');
  return state;
}

/** One part of the live state. A component is drawn again only when that part changes. */
export function useLive<K extends keyof State>(key: K): State[K] {
  return useSyncExternalStore(latest.subscribe, () => stateNow()[key]);
}

/** Follows the station for as long as the window is open, and reconnects. */
export async function follow(): Promise<void> {
  for (;;) {
    const [ended] = await Promise.allSettled([listen()]);
    if (ended.status === 'rejected' && ended.reason instanceof ApiError && ended.reason.status === 401)
      return link.set('refused');
    if (latest.get()) link.set('offline');
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

// EventSource cannot send the token's header.
async function listen(): Promise<void> {
  const silence = new AbortController();
  const watch = (): number => window.setTimeout(() => silence.abort(), SILENCE_MS);
  let timer = watch();
  let unread = '';
  const { body } = await send('GET /events', {}, silence.signal);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    clearTimeout(timer);
    timer = watch();
    const lines = (unread + part.value).split('\n');
    unread = lines.pop() ?? '';
    const data = lines.findLast((line) => line.startsWith('data: '));
    if (!data) continue;
    // Each part and each phone that has not changed keeps its object, so that it is not drawn again.
    latest.set(replaceEqualDeep(latest.get(), JSON.parse(data.slice('data: '.length)) as State));
    link.set('live');
  }
}
