import type { Identity } from '../phone/identity.ts';

/** Something on the bench: a connection, or a device that only USB shows. */
export interface Occupant {
  readonly port?: string;
  readonly serial?: string;
  readonly hasOwnSerial: boolean;
  /** Of its record, where it has been read or its serial is its own. */
  readonly key?: string;
  /** It has shown its ids, so `key` is certain. */
  readonly isRead: boolean;
  /** It has started its system, and so does not go away by itself. */
  readonly isStarted: boolean;
}

/** The phone of a job, as it was last seen. */
export interface Sought {
  readonly key: string;
  readonly serial: string;
  readonly port: string | undefined;
  readonly identities: readonly Pick<Identity, 'mode' | 'serial'>[];
}

export type Whereabouts<O extends Occupant> =
  /** `unproven` is something in its place that may be this phone, or another like it. */
  | { readonly is: 'here' | 'unproven' | 'replaced'; readonly occupant: O }
  | { readonly is: 'absent'; readonly occupant?: undefined };

/** Where the phone of a job is now. */
export function whereaboutsOf<O extends Occupant>(sought: Sought, occupants: readonly O[]): Whereabouts<O> {
  const serials = [sought, ...sought.identities].map(({ serial }) => serial.toUpperCase());
  const hasItsSerial = ({ serial }: O): boolean =>
    serial !== undefined && serials.includes(serial.toUpperCase());
  const itself = occupants.find((one) =>
    one.key === undefined ? one.hasOwnSerial && hasItsSerial(one) : one.key === sought.key,
  );
  if (itself) return { is: 'here', occupant: itself };

  const occupant = occupants.find(
    (one) => one.port === sought.port && (sought.port !== undefined || hasItsSerial(one)),
  );
  if (!occupant) return { is: 'absent' };
  // A system may give another serial than its recovery, so that tells only where the system was seen.
  const hasOtherSerial =
    occupant.serial !== undefined &&
    !hasItsSerial(occupant) &&
    sought.identities.some(({ mode }) => mode === 'booted');
  return { is: occupant.isRead || hasOtherSerial ? 'replaced' : 'unproven', occupant };
}
