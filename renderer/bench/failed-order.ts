import type { PhoneCard } from '../../core/monitor/card.ts';
import { goalOf, type Order } from '../../core/order/order.ts';

/** The order that failed on all of these phones. A record hides its password and code, so those are left out. */
export function failedOrderOf(phones: readonly PhoneCard[]): Order | undefined {
  const [first, ...others] = phones.map(({ job }) => (job?.record.error ? job.record.order : undefined));
  if (!first || others.some((order) => !order || goalOf(order) !== goalOf(first))) return undefined;
  // Another model's images are chosen for one phone at a time.
  if (others.length > 0 && 'device' in first && first.device) return undefined;
  // An empty passphrase must be typed again, so the backup is not made without one.
  if (first.kind === 'flash' || first.kind === 'provision') return first;
  const order = { ...first, password: undefined, passphrase: first.passphrase && '' };
  return order.kind === 'install' ? { ...order, unlockCode: undefined } : order;
}
