import { Cable, ChartColumn, CircleStop, Info, Maximize, Minimize, RotateCw } from 'lucide-react';
import { type CSSProperties, type ReactNode, useState } from 'react';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { LineView } from '../../core/line/line.ts';
import { type Tile, tilesOf } from '../../core/status/tiles.ts';
import { figuresOf, Forecast, JobBar } from '../bench/JobProgress.tsx';
import { ConflictNote, OutageNote } from '../floor/notes.tsx';
import { useStationFigures } from '../floor/StationFilter.tsx';
import { RecordDialog } from '../history/RecordDialog.tsx';
import { t, translated } from '../i18n.ts';
import { Empty } from '../parts/Empty.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Screen } from '../parts/layout.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { inWords } from '../results.ts';
import { Steps } from '../start/Steps.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { describeVersion } from '../versions.ts';
import { describeOrder, sentences } from '../wording.ts';
import { useFullScreen } from './full-screen.ts';
import { BatchCharts } from './BatchCharts.tsx';
import { BatchFigures } from './BatchFigures.tsx';

const retry = (serials: string[]): void => attempt(call('POST /line/retry', { serials }));

/** Rows about as long as a hub's, with more tiles to a row as there are more in all. */
function columnsFor(count: number): number {
  return count <= 4 ? count : count <= 12 ? 4 : count <= 24 ? 6 : count <= 48 ? 8 : 10;
}

export function RunningLine({ line }: { line: LineView }): ReactNode {
  const phones = useLive('phones');
  const tiles = tilesOf(line, {
    phones,
    slots: useLive('slots'),
    sightings: useLive('sightings'),
  });
  const [opened, setOpened] = useState<JobRecord>();
  const [isFull, setFull] = useFullScreen();
  const [wantsCharts, setWantsCharts] = useState<boolean>();
  const [figures, stationFilter] = useStationFigures(line.batch.id, line);
  const isArmed = line.state === 'armed';
  const failed = isArmed
    ? line.standings.filter(({ standing }) => standing === 'failed').map(({ id }) => id)
    : [];
  const pins = Object.entries(line.batch.pins).map(([model, build]) => {
    const records = phones.flatMap(({ job }) => (job?.record.model === model ? job.record : []));
    const name = records.find(({ target }) => target === build)?.targetName;
    return `${records[0]?.modelName ?? model}: ${describeVersion({ build, name })}`;
  });
  // The port may hold another phone by now.
  const retried = tiles.find(({ key, record }) => failed.includes(key) && record?.id === opened?.id);
  const retryAndClose = ({ key }: Tile): void => {
    retry([key]);
    setOpened(undefined);
  };
  const columns = Math.max(columnsFor(tiles.length), 1);
  // The tiles come first: the charts start out shown only where there is room for both.
  const hasCharts = wantsCharts ?? (!isFull && tiles.length <= 4);
  const actions = (
    <>
      {stationFilter}
      {failed.length > 0 && (
        <button onClick={() => retry(failed)}>
          <RotateCw /> {t('Retry failed')}
        </button>
      )}
      <button aria-pressed={hasCharts} onClick={() => setWantsCharts(!hasCharts)}>
        <ChartColumn /> {t('Charts')}
      </button>
      <button onClick={() => setFull(!isFull)}>
        {isFull ? <Minimize /> : <Maximize />} {isFull ? t('Leave full screen') : t('Full screen')}
      </button>
      <button className="primary" disabled={!isArmed} onClick={() => attempt(call('POST /line/drain', {}))}>
        <CircleStop /> {t('Stop the line')}
      </button>
    </>
  );
  return (
    <Screen
      title={isArmed ? t('The line is running') : t('The line is finishing its jobs')}
      about={[describeOrder(line.recipe.order), ...pins, t('Batch {id}', { id: line.batch.id })].join(' · ')}
      actions={actions}
    >
      <ProblemNote problem={useLive('problem')} />
      {!isFull && <Steps order={line.recipe.order} inRow />}
      <OutageNote />
      <ConflictNote stats={line} batch={line.batch} />
      {figures && <BatchFigures of={figures} />}
      {figures && hasCharts && <BatchCharts of={figures} />}
      <Forecast phones={phones} />
      <div
        className="tiles"
        role="group"
        aria-label={t('Slots')}
        tabIndex={0}
        data-full={isFull}
        data-dense={columns > 6}
        style={{ '--columns': columns, '--rows': Math.ceil(tiles.length / columns) } as CSSProperties}
      >
        {tiles.length === 0 && <Empty icon={Cable} title={t('Plug in a phone')} />}
        {tiles.map((tile) => (
          <SlotTile key={tile.key} tile={tile} mayRetry={failed.includes(tile.key)} onOpen={setOpened} />
        ))}
      </div>
      {opened && (
        <RecordDialog
          opened={opened}
          onRetry={retried && (() => retryAndClose(retried))}
          onClose={() => setOpened(undefined)}
        />
      )}
    </Screen>
  );
}

interface TileProps {
  readonly tile: Tile;
  readonly mayRetry: boolean;
  readonly onOpen: (record: JobRecord) => void;
}

function SlotTile({ tile, mayRetry, onOpen }: TileProps): ReactNode {
  const { card, record } = tile;
  const name = translated(tile.name);
  const { look, word, detail, effects, advice } = inWords(tile.status);
  const text = (look === 'attention' && advice) || (card && figuresOf(card)[0]) || detail;
  const lostFlags = look === 'done' && advice;
  return (
    <article
      className="tile"
      data-look={look}
      aria-label={name}
      tabIndex={-1}
      data-serial={card?.serial}
      style={{ '--letters': Math.max(...word.split(' ').map(({ length }) => length)) } as CSSProperties}
      title={[detail, effects, advice].filter(Boolean).join('\n')}
    >
      <div className="block">
        <h2 title={name}>{name}</h2>
        <p className="clip">
          {[card?.serial !== name && card?.serial, card?.modelName ?? card?.model]
            .filter(Boolean)
            .join(' · ')}
        </p>
        <Verdict look={look} word={word} />
        {card && <JobBar card={card} />}
        <p className="detail">
          {text}
          {text && <br />}
          {sentences(effects, lostFlags)}
        </p>
        {record && (
          <div className="tile-actions">
            {mayRetry && <button onClick={() => retry([tile.key])}>{t('Retry')}</button>}
            <IconButton icon={Info} label={t('Details')} onClick={() => onOpen(record)} />
          </div>
        )}
      </div>
    </article>
  );
}
