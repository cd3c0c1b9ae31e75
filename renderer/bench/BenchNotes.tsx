import { Cable } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeOrder } from '../../core/order/order.ts';
import { Empty } from '../parts/Empty.tsx';
import { ProblemNote, Warning } from '../parts/ProblemNote.tsx';
import { PracticeButton } from '../practice/PracticeButton.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { remedyOf } from '../wording.ts';

/** What concerns the whole bench, and phones on a cable that adb cannot see. */
export function BenchNotes(): ReactNode {
  const line = useLive('line');
  const warning = useLive('warning');
  return (
    <>
      <ProblemNote problem={useLive('problem')} />
      {warning && (
        <Warning>
          <strong>Automatic checks or downloads keep failing.</strong> {warning.message} {remedyOf(warning)}
        </Warning>
      )}
      {line?.state === 'armed' && (
        <Warning>
          <strong>The line is armed: {describeOrder(line.recipe.order)}.</strong> It starts on phones as they
          are plugged in. <a href="#line">Go to the line</a>
        </Warning>
      )}
      {useLive('sightings').map(({ port, name, title, instruction }) => (
        <Warning key={port}>
          <strong>
            {title}: {name}, on port {port}.
          </strong>{' '}
          {instruction}
        </Warning>
      ))}
    </>
  );
}

export function NoPhones(): ReactNode {
  if (useLive('practice')) {
    return (
      <Empty icon={Cable} title="No practice phone is plugged in">
        <button className="primary" onClick={() => attempt(call('POST /practice/phones', {}))}>
          Plug in a practice phone
        </button>
      </Empty>
    );
  }
  return (
    <Empty icon={Cable} title="Plug in a phone">
      <ol className="steps">
        <li>On the phone, turn on developer mode in Settings, About.</li>
        <li>Connect it to this computer with a USB cable.</li>
        <li>Unlock it, and allow this computer when it asks.</li>
      </ol>
      <p>A phone that does not start can be plugged in while it is in recovery.</p>
      <PracticeButton>Try the practice bench</PracticeButton>
    </Empty>
  );
}
