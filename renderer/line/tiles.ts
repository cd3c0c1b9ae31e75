import type { PhoneCard } from '../../core/monitor/card.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { LineStatus } from '../../core/line/decide.ts';
import type { LineView } from '../../core/line/line.ts';
import type { State } from '../../service/http/state.ts';
import { t, translated } from '../i18n.ts';
import { isFree, isRunning, type Status, statusOf } from '../status.ts';
import { statusOfRecord } from '../results.ts';
import { byNumber, formatTime } from '../wording.ts';
import { whyNotTaken } from './reach.ts';

interface TileStatus extends Status {
  /** The ended job that it tells of. */
  readonly record?: JobRecord;
}

export interface Tile extends TileStatus {
  readonly key: string;
  readonly port: string | null;
  readonly name: string;
  readonly card?: PhoneCard;
}

function statusOnLine(
  card: PhoneCard,
  standing: LineStatus | undefined,
  line: LineView,
  names: State['modelNames'],
): TileStatus {
  if (isRunning(card)) return statusOf(card);
  if (standing?.standing === 'excluded')
    return {
      look: 'idle',
      word: t('Skipped'),
      detail: whyNotTaken(line.recipe, card, names) ?? standing.reason,
    };
  if (standing?.standing === 'waiting') {
    if (card.problem && !isFree(card)) return statusOf({ ...card, job: null });
    return { look: 'attention', word: t('Needs you'), detail: standing.reason };
  }
  if (standing?.skipped && standing.standing === 'done' && standing.record) {
    const { endedAt, startedAt } = standing.record;
    return {
      look: 'idle',
      word: t('Skipped'),
      detail: t('It was already done on {date}.', { date: formatTime(endedAt ?? startedAt) }),
      record: standing.record,
    };
  }
  // A wiped phone leaves adb, and so has no standing, but its result must stay on its tile.
  const record = standing?.record ?? card.job?.record;
  if (record?.batch === line.batch.id) return { ...statusOfRecord(record), record };
  return { look: 'idle', word: line.state === 'armed' ? t('Waiting') : t('Skipped'), detail: '' };
}

/** A tile for each phone and for each named slot, in the hub's order. */
export function tilesOf(
  line: LineView,
  { phones, slots, sightings, modelNames }: Pick<State, 'phones' | 'slots' | 'sightings' | 'modelNames'>,
): Tile[] {
  const standings = new Map(line.standings.map((standing) => [standing.id, standing]));
  const names = new Map(slots.map(({ port, name }) => [port, name]));
  const tiles: Tile[] = phones
    .filter((card) => card.state !== 'absent' || isRunning(card) || card.job?.record.batch === line.batch.id)
    .map((card) => ({
      ...statusOnLine(card, standings.get(card.id), line, modelNames),
      key: card.id,
      port: card.port,
      name: card.slot ?? (card.port ? t('Port {port}', { port: card.port }) : card.serial),
      card,
    }));
  const fill = (port: string, status: Status): void => {
    if (!tiles.some((tile) => tile.port === port))
      tiles.push({
        ...status,
        key: `port ${port}`,
        port,
        name: names.get(port) ?? t('Port {port}', { port }),
      });
  };
  for (const { port, title, instruction } of sightings)
    fill(port, {
      look: 'attention',
      word: t('Needs you'),
      detail: translated(title),
      advice: translated(instruction),
    });
  for (const { port } of slots) fill(port, { look: 'idle', word: t('Empty'), detail: '' });
  return tiles.sort((a, b) => Number(!a.port) - Number(!b.port) || byNumber(a.port ?? '', b.port ?? ''));
}
