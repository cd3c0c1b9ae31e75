import type { ReactNode } from 'react';
import type { Batch, BatchStats } from '../../core/ledger/batches.ts';
import { describeOrder } from '../../core/order/order.ts';
import type { LineOrder } from '../../core/line/line-order.ts';
import { BatchActions } from '../history/BatchActions.tsx';
import { Answer } from '../parts/Answer.tsx';
import { Panel, Screen } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { fitsForm, OrderForm } from './OrderForm.tsx';
import { RunningLine } from './RunningLine.tsx';
import { Slots } from './Slots.tsx';
import { BatchFigures } from './BatchFigures.tsx';

export function LineScreen(): ReactNode {
  const line = useLive('line');
  if (line && line.state !== 'stopped') return <RunningLine line={line} />;
  return (
    <Screen title="Line" about="Arm it once, and each phone that is plugged in is done without a click.">
      {line ? (
        <>
          <BatchPanel title="The line has stopped" batch={line.batch} figures={line} />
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
    <Answer query={useQuery('GET /line/batch', {})}>
      {(batch) => (batch ? <Resumption batch={batch} /> : <SetUp />)}
    </Answer>
  );
}

function Resumption({ batch }: { batch: Batch & BatchStats }): ReactNode {
  const { order, allowed } = batch;
  const fits = fitsForm(order);
  return (
    <>
      <BatchPanel title="A batch is still open" batch={batch} figures={batch} />
      {!fits && (
        <Warning>
          Its recipe has choices that this form lacks, so go on with it where it was armed. Arming here begins
          another batch, which does its phones again.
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
  return (
    <Panel
      title={title}
      about={`${describeOrder(batch.order)} · batch ${batch.id}`}
      actions={<BatchActions id={batch.id} />}
    >
      <BatchFigures of={figures} />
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
