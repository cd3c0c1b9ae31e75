import { type Message, msg } from '../text/message.ts';
import type { Order } from './order.ts';

/** What a phone is running. `other-system` is a started system that is not Ubuntu Touch, such as Android. */
export type Running = 'ubuntu-touch' | 'other-system' | 'recovery' | 'bootloader';

/** What a kind of job means for a phone. Its steps are in `station/kinds.ts`. */
export interface Kind<O extends Order> {
  /** It deletes the owner's data. */
  wipes(order: O): boolean;
  /** What it destroys even with no wipe, as a person is told. Such a kind always needs consent. */
  readonly destroys?: Message;
  /** What has become of the data where it stops half-way, if that is no wipe. */
  readonly halfDone?: Message;
  /** It is for the phones that a person names, so no line or saved order can have it. */
  readonly isOneOff?: boolean;
  /** It takes images from a server. */
  readonly usesServer: boolean;
  /** The phones that an order for all of them takes. */
  readonly startsFrom: readonly Running[];
}

export type OrderOf<K extends Order['kind']> = Order & { readonly kind: K };

const REPLACES_ALL = msg('This replaces what is on the phone. It cannot be undone, and data may be lost.');

const RESET = {
  wipes: () => true,
  usesServer: false,
  startsFrom: ['ubuntu-touch', 'recovery'],
} as const;

export const KINDS: { readonly [K in Order['kind']]: Kind<OrderOf<K>> } = {
  update: {
    wipes: ({ wipe }) => wipe === true,
    usesServer: true,
    startsFrom: ['ubuntu-touch', 'recovery'],
  },
  'factory-reset': RESET,
  'production-reset': RESET,
  install: {
    wipes: ({ wipe }) => wipe !== false,
    destroys: REPLACES_ALL,
    usesServer: true,
    startsFrom: ['other-system', 'recovery', 'bootloader'],
  },
  flash: {
    wipes: () => false,
    destroys: msg('This replaces partitions of the phone, and cannot be undone. The data is kept.'),
    usesServer: false,
    startsFrom: ['ubuntu-touch', 'recovery', 'bootloader'],
  },
  backup: { ...RESET, wipes: () => false, isOneOff: true },
  provision: { ...RESET, wipes: () => false },
  restore: {
    ...RESET,
    wipes: () => false,
    destroys: msg(
      'This replaces the files, apps and settings that are on the phone now. It cannot be undone.',
    ),
    halfDone: msg(
      'The data on the phone is incomplete. Keep the phone in recovery mode, and restore the backup again.',
    ),
    isOneOff: true,
  },
};

/** For a job that a later release has put into a shared ledger. Nothing is claimed of it, and it takes no phone. */
const UNKNOWN: Kind<Order> = {
  wipes: () => false,
  destroys: REPLACES_ALL,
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
