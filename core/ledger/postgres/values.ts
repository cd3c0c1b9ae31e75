import { type RawBuilder, sql } from 'kysely';

const MAX_NAME_LENGTH = 500;

/** PostgreSQL's text cannot hold a NUL, and one record that it refused would hold up all that wait behind it. */
export function asText(text: string): string {
  return text.replaceAll('\0', '\ufffd').toWellFormed();
}

/** The same, and short enough for an index. */
export function asName<T extends string | null>(text: T): T {
  return (text && asText(text.slice(0, MAX_NAME_LENGTH))) as T;
}

export function fromNow(ms: number): RawBuilder<Date> {
  return sql<Date>`now() + ${ms} * interval '1 ms'`;
}

/** Nobody could renew a lease while the server was down, so none ends until it has been up for as long. */
export function hasExpired(column: string, leaseMs: number): RawBuilder<boolean> {
  return sql<boolean>`${sql.ref(column)} < now() AND pg_postmaster_start_time() < ${fromNow(-leaseMs)}`;
}
