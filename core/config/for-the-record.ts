// How the record of changes shows a value. Other stations and customers may read it, so it holds no secret.
import { HIDDEN } from '../order/order.ts';
import type { Server } from '../repository/server.ts';
import type { Hook } from './hooks.ts';
import type { SavedOrder } from './saved-orders.ts';

/** An argument may be a token. */
export function describeHook({ command: [program, ...words], timeoutSeconds }: Hook): string {
  return `${[program, ...words.map(() => HIDDEN)].join(' ')} (${timeoutSeconds} s)`;
}

export function describeServer({ address, proxy, ...rest }: Server): string {
  return `${address} ${pairs({ ...rest, proxy: proxy && URL.parse(proxy)?.origin })}`.trim();
}

export function describeSavedOrder({ order: { kind, ...options }, secrets, ...allowed }: SavedOrder): string {
  const hidden = Object.fromEntries(secrets.map((name) => [name, HIDDEN]));
  return `${kind} ${pairs({ ...options, ...hidden, ...allowed })}`.trim();
}

function pairs(values: object): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(' ');
}
