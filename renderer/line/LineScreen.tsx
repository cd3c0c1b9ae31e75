import type { ReactNode } from 'react';
import { describeOrder } from '../../core/station/order.ts';
import { BatchActions } from '../history/BatchActions.tsx';
import { Panel, Screen } from '../parts/layout.tsx';
import { useLive } from '../station/live.ts';
import { RecipeForm } from './RecipeForm.tsx';
import { RunningLine } from './RunningLine.tsx';
import { Slots } from './Slots.tsx';
import { Tally } from './Tally.tsx';

export function LineScreen(): ReactNode {
  const line = useLive('line');
  if (line && line.state !== 'stopped') return <RunningLine line={line} />;
  return (
    <Screen title="Line" about="Arm it once, and each phone that is plugged in is done without a click.">
      {line && (
        <Panel
          title="The line has stopped"
          about={`${describeOrder(line.recipe.order)} · batch ${line.batch.id}`}
          actions={<BatchActions id={line.batch.id} />}
        >
          <Tally of={line} />
        </Panel>
      )}
      <div className="halves">
        <RecipeForm last={line?.recipe} />
        <Slots />
      </div>
    </Screen>
  );
}
