import { isSafe } from '../ledger/known/safe.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { LineStatus } from '../line/decide.ts';
import type { LineView } from '../line/line.ts';
import type { PhoneCard } from '../monitor/card.ts';
import type { BenchView } from '../monitor/phone-monitor.ts';
import { type Message, msg, verbatim } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import { presentResult, type Status } from '../words/result.ts';
import { presentPhone } from './phone.ts';

export interface Tile {
  readonly key: string;
  readonly port: string | null;
  readonly name: Message;
  readonly status: Status;
  readonly card?: PhoneCard;
  /** The ended job that it tells of. */
  readonly record?: JobRecord;
}

export interface Bench extends Pick<BenchView, 'phones' | 'sightings'> {
  readonly slots: readonly { readonly port: string; readonly name: string }[];
}

const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** A tile for each phone that is in a slot and for each named slot, in the hub's order. */
export function tilesOf(line: LineView, { phones, slots, sightings }: Bench): Tile[] {
  const standings = new Map(line.standings.map((standing) => [standing.id, standing]));
  const names = new Map(slots.map(({ port, name }) => [port, name]));
  const nameOf = (port: string): Message => {
    const name = names.get(port);
    return name === undefined ? msg('Port {port}', { port }) : verbatim(name);
  };
  const mayBeInSlot = ({ state, port, job, lastResultHere }: PhoneCard): boolean => {
    const record = lastResultHere ?? job?.record;
    if (state !== 'absent' || record?.outcome === null) return true;
    return record?.batch === line.batch.id && (port !== null || record.port === null);
  };
  const tiles: Tile[] = phones.filter(mayBeInSlot).map((card) => ({
    ...presentOnLine(card, standings.get(card.id), line),
    key: card.id,
    port: card.port,
    name: card.port ? nameOf(card.port) : verbatim(card.serial),
    card,
  }));
  const fill = (port: string, status: Status): void => {
    if (!tiles.some((tile) => tile.port === port))
      tiles.push({ key: `port ${port}`, port, name: nameOf(port), status });
  };
  for (const device of sightings) {
    const [detail, advice] = [textOf(device, 'title'), textOf(device, 'instruction')];
    fill(device.port, { look: 'attention', word: msg('Needs you'), detail, advice });
  }
  for (const { port } of slots) fill(port, { look: 'idle', word: msg('Empty') });
  return tiles.sort((a, b) => Number(!a.port) - Number(!b.port) || byNumber(a.port ?? '', b.port ?? ''));
}

/** Only a job of this batch makes a tile green, and only while its result is on the phone's card. */
function presentOnLine(
  card: PhoneCard,
  standing: LineStatus | undefined,
  line: LineView,
): Pick<Tile, 'status' | 'record'> {
  const status = presentPhone(card);
  const record = card.job?.record;
  if (record?.outcome === null || card.busyWith) return { status };
  const detail = standing && textOf(standing, 'reason');
  const skipped = { look: 'idle', word: msg('Skipped'), detail } as const;
  if (standing?.standing === 'excluded') return { status: skipped };
  if (card.lastResultHere) return { status, record: card.lastResultHere };
  if (standing?.standing === 'waiting') {
    const isUnreadable = card.problem && card.state !== 'booted' && card.state !== 'recovery';
    if (isUnreadable) return { status: presentPhone({ ...card, job: null }) };
    return { status: { look: 'attention', word: msg('Needs you'), detail } };
  }
  if (record?.batch === line.batch.id) return { status, record };
  if (standing?.record?.error) return { status: presentResult(standing.record), record: standing.record };
  if (standing) {
    const isUnsafe = record?.error !== undefined || !isSafe(card.known);
    return isUnsafe ? { status, record } : { status: skipped, record: standing.record };
  }
  return { status: { look: 'idle', word: line.state === 'armed' ? msg('Waiting') : msg('Skipped') } };
}
