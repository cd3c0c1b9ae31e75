import type { Order } from './order.ts';

/** What a phone is running. `other-system` is a started system that is not Ubuntu Touch, such as Android. */
export type Running = 'ubuntu-touch' | 'other-system' | 'recovery' | 'bootloader';

/** What a kind of job means for a phone. Its steps are in `station/kinds.ts`. */
export interface Kind<O extends Order> {
  /** It deletes the owner's data. */
  wipes(order: O): boolean;
  /** It destroys something even with no wipe, so it always needs consent. */
  readonly destroys: boolean;
  /** It takes images from a server. */
  readonly usesServer: boolean;
  /** The phones that an order for all of them takes. */
  readonly startsFrom: readonly Running[];
}

export type OrderOf<K extends Order['kind']> = Order & { readonly kind: K };

const RESET = {
  wipes: () => true,
  destroys: false,
  usesServer: false,
  startsFrom: ['ubuntu-touch', 'recovery'],
} as const;

export const KINDS: { readonly [K in Order['kind']]: Kind<OrderOf<K>> } = {
  update: {
    wipes: ({ wipe }) => wipe === true,
    destroys: false,
    usesServer: true,
    startsFrom: ['ubuntu-touch', 'recovery'],
  },
  'factory-reset': RESET,
  'production-reset': RESET,
  install: {
    wipes: ({ wipe }) => wipe !== false,
    destroys: true,
    usesServer: true,
    startsFrom: ['other-system', 'recovery', 'bootloader'],
  },
  flash: {
    wipes: () => false,
    destroys: true,
    usesServer: false,
    startsFrom: ['ubuntu-touch', 'recovery', 'bootloader'],
  },
  backup: {
    ...RESET,
    wipes: () => false,
  },
  provision: { ...RESET, wipes: () => false },
  restore: { ...RESET, wipes: () => false, destroys: true },
};

/** For a job that a later release has put into a shared ledger. Nothing is claimed of it, and it takes no phone. */
const UNKNOWN: Kind<Order> = {
  wipes: () => false,
  destroys: true,
  usesServer: false,
  startsFrom: [],
};

export function kindOf({ kind }: Pick<Order, 'kind'>): Kind<Order> {
  return Object.hasOwn(KINDS, kind) ? KINDS[kind] : UNKNOWN;
}

export const UBUNTU_TOUCH = 'Ubuntu Touch';

/** The system that an order installs in place of Ubuntu Touch, where it does. */
export function otherSystemOf(order: { readonly kind: string; readonly os?: string }): string | undefined {
  return order.os?.toLowerCase() === UBUNTU_TOUCH.toLowerCase() ? undefined : order.os;
}

export function usesBootloader(order: Pick<Order, 'kind'>): boolean {
  return kindOf(order).startsFrom.includes('bootloader');
}
