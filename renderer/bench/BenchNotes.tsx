import { Cable } from 'lucide-react';
import type { ReactNode } from 'react';
import { textOf } from '../../core/text/worded.ts';
import { t, translated } from '../i18n.ts';
import { Empty } from '../parts/Empty.tsx';
import { ProblemNote, Warning } from '../parts/ProblemNote.tsx';
import { PracticeButton } from '../practice/PracticeButton.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { describeOrder, describeProblem } from '../wording.ts';

/** What concerns the whole bench, and phones on a cable that adb cannot see. */
export function BenchNotes(): ReactNode {
  const line = useLive('line');
  const warning = useLive('warning');
  return (
    <>
      <ProblemNote problem={useLive('problem')} />
      {warning && (
        <Warning>
          <strong>{t('Automatic checks or downloads keep failing.')}</strong> {translated(warning.title)}:{' '}
          {describeProblem(warning)}
        </Warning>
      )}
      {useLive('offline') && (
        <Warning>
          <strong>{t('Slipway works offline.')}</strong> {t('The server may have newer versions.')}{' '}
          <a href="#images">{t('Go to the images')}</a>
        </Warning>
      )}
      {line?.state === 'armed' && (
        <Warning>
          <strong>{t('The line is running: {order}.', { order: describeOrder(line.recipe.order) })}</strong>{' '}
          {t('It starts work on each phone that you plug in.')} <a href="#line">{t('Go to the line')}</a>
        </Warning>
      )}
      {useLive('sightings').map(({ port, name, ...advice }) => (
        <Warning key={port}>
          <strong>
            {t('{title}: {name}, on USB port {port}.', {
              title: translated(textOf(advice, 'title')),
              name,
              port,
            })}
          </strong>{' '}
          {translated(textOf(advice, 'instruction'))}
        </Warning>
      ))}
    </>
  );
}

export function NoPhones(): ReactNode {
  if (useLive('practice')) {
    return (
      <Empty icon={Cable} title={t('No practice phone is plugged in')}>
        <button className="primary" onClick={() => attempt(call('POST /practice/phones', {}))}>
          {t('Plug in a practice phone')}
        </button>
      </Empty>
    );
  }
  return (
    <Empty icon={Cable} title={t('Plug in a phone')}>
      <ol className="steps">
        <li>{t('On the phone, turn on developer mode in Settings, About.')}</li>
        <li>{t('Connect it to this computer with a USB cable.')}</li>
        <li>{t('Unlock it, and allow this computer when it asks.')}</li>
      </ol>
      <p>{t('If a phone does not start, start it in recovery mode and plug it in.')}</p>
      <PracticeButton>{t('Try the practice bench')}</PracticeButton>
    </Empty>
  );
}
