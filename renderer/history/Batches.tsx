import { Factory } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeOrder } from '../../core/order/order.ts';
import type { OutputOf } from '../../service/http/routes.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { Table } from '../parts/Table.tsx';
import type { Query } from '../station/query.ts';
import { formatTime } from '../wording.ts';
import { BatchActions } from './BatchActions.tsx';

interface Props {
  readonly query: Query<OutputOf<'GET /batches'>>;
  readonly onChoose: (id: string) => void;
}

export function Batches({ query, onChoose }: Props): ReactNode {
  if (query.data?.length === 0) {
    return (
      <Empty icon={Factory} title="No batches yet">
        <p>
          A batch begins when <a href="#line">the line</a> is armed.
        </p>
      </Empty>
    );
  }
  return (
    <Answer query={query}>
      {(batches) => (
        <div className="sheet">
          <Table
            label="Batches"
            rows={batches}
            keyOf={({ id }) => id}
            columns={{
              Batch: ({ id }) => (
                <button className="link" title="Show its jobs" onClick={() => onChoose(id)}>
                  {id}
                </button>
              ),
              Recipe: ({ order }) => describeOrder(order),
              Started: ({ startedAt }) => formatTime(startedAt),
              Passed: ({ passed }) => passed,
              Failed: ({ failed }) => failed,
              'An hour': ({ perHour }) => perHour,
              Actions: ({ id }) => <BatchActions id={id} />,
            }}
          />
        </div>
      )}
    </Answer>
  );
}
