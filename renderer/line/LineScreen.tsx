import { type ReactNode, useState } from 'react';
import type { LineView } from '../../core/line/line.ts';
import type { Batch, BatchStats } from '../../core/ledger/ledger.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { ConflictNote, OutageNote } from '../floor/notes.tsx';
import { useStationFigures } from '../floor/StationFilter.tsx';
import { BatchActions } from '../history/BatchActions.tsx';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Panel, Screen } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { describeOrder } from '../wording.ts';
import { BatchCharts } from './BatchCharts.tsx';
import { BatchFigures } from './BatchFigures.tsx';
import { EndBatch } from './EndBatch.tsx';
import { fitsForm, OrderForm } from './OrderForm.tsx';
import { RunningLine } from './RunningLine.tsx';
import { Slots } from './Slots.tsx';

export function LineScreen(): ReactNode {
  const line = useLive('line');
  if (line && line.state !== 'stopped') return <RunningLine line={line} />;
  return (
    <Screen
      title={t('Line')}
      about={t('Start the line once. It then works on each phone that you plug in, with no click.')}
    >
      <OutageNote />
      <Stopped line={line} />
    </Screen>
  );
}

/** A batch outlives the station, so there may be one to go on with. The form stays as it is when that ends. */
function Stopped({ line }: { line: LineView | null }): ReactNode {
  const open = useQuery('GET /line/batch', line ? undefined : {}, useLive('revision'));
  const batch = line ? undefined : open.data;
  const isKnown = line !== null || open.data !== undefined;
  const [hasForm, setHasForm] = useState(isKnown);
  if (isKnown && !hasForm) setHasForm(true);
  const fits = batch && fitsForm(batch.order);
  return (
    <>
      {line && (
        <BatchPanel
          title={line.batch.endedAt ? t('The batch was ended') : t('The line has stopped')}
          batch={line.batch}
          figures={line}
        />
      )}
      {batch && <BatchPanel title={t('A batch is still open')} batch={batch} figures={batch} />}
      {batch && !fits && (
        <Warning>
          {t(
            'This batch uses options that this form does not have. Continue it from the command line. If you start the line here, a new batch begins and the same phones are done again.',
          )}
        </Warning>
      )}
      {hasForm ? (
        <SetUp last={line?.recipe ?? (fits ? { order: batch.order, ...batch.allowed } : undefined)} />
      ) : (
        <Answer query={open}>{() => null}</Answer>
      )}
    </>
  );
}

function BatchPanel({
  title,
  batch,
  figures,
}: {
  title: string;
  batch: Batch;
  figures: BatchStats;
}): ReactNode {
  const [shown, stationFilter] = useStationFigures(batch.id, figures);
  return (
    <Panel
      title={title}
      about={`${describeOrder(batch.order)} · ${t('Batch {id}', { id: batch.id })}`}
      actions={
        <>
          {stationFilter}
          <BatchActions id={batch.id} />
          {!batch.endedAt && <EndBatch id={batch.id} />}
        </>
      }
    >
      <ConflictNote stats={figures} batch={batch} />
      {shown && <BatchFigures of={shown} />}
      {shown && <BatchCharts of={shown} />}
    </Panel>
  );
}

function SetUp({ last }: { last?: LineOrder }): ReactNode {
  return (
    <div className="halves">
      <OrderForm last={last} />
      <Slots />
    </div>
  );
}
