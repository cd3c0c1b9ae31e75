import type { ReactNode } from 'react';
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
      {line ? (
        <>
          <BatchPanel title={t('The line has stopped')} batch={line.batch} figures={line} />
          <SetUp last={line.recipe} />
        </>
      ) : (
        <NotYetArmed />
      )}
    </Screen>
  );
}

/** A batch outlives the station, so there may be one to go on with. */
function NotYetArmed(): ReactNode {
  return (
    <Answer query={useQuery('GET /line/batch', {}, useLive('revision'))}>
      {(batch) => (batch ? <Resumption batch={batch} /> : <SetUp />)}
    </Answer>
  );
}

function Resumption({ batch }: { batch: Batch & BatchStats }): ReactNode {
  const { order, allowed } = batch;
  const fits = fitsForm(order);
  return (
    <>
      <BatchPanel title={t('A batch is still open')} batch={batch} figures={batch} />
      {!fits && (
        <Warning>
          {t(
            'This batch uses options that this form does not have. Continue it from the command line. If you start the line here, a new batch begins and the same phones are done again.',
          )}
        </Warning>
      )}
      <SetUp last={fits ? { order, ...allowed } : undefined} />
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
          <EndBatch id={batch.id} />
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
