import type { ReactNode } from 'react';
import type { InstallPreview } from '../../core/install/preview.ts';
import { t, tn, translated } from '../i18n.ts';
import { Checklist } from '../parts/Checklist.tsx';
import { Tick } from '../parts/fields.tsx';
import { Part } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { formatBytes, sentences } from '../wording.ts';
import { RecipeNotes } from './RecipeNotes.tsx';

interface Props {
  readonly preview: InstallPreview;
  readonly hasRead: boolean;
  readonly onRead: (hasRead: boolean) => void;
}

/** What the install will do, and what the recipe asks a person to read first. */
export function InstallReport({ preview, hasRead, onRead }: Props): ReactNode {
  const { name, target, targetName, size, firmware, notes, steps, checks, warnings } = preview;
  const faults = checks.filter(({ status }) => status === 'fail' || status === 'warn');
  return (
    <>
      <div className="plan-head">
        <h3>
          {t('Ubuntu Touch {version} for {model}', { version: targetName ?? String(target), model: name })}
        </h3>
        <p className="muted">
          {sentences(
            tn(
              firmware.length,
              'It needs a system image of {size} and {count} firmware file.',
              'It needs a system image of {size} and {count} firmware files.',
              { size: formatBytes(size) },
            ),
            t('Nothing is written to the phone until all files are downloaded and checked.'),
          )}
        </p>
      </div>
      {warnings.map((warning) => (
        <Warning key={warning}>{translated(warning)}</Warning>
      ))}
      {faults.length > 0 && <Checklist checks={faults} />}
      {notes.length > 0 && (
        <Part title={t('Before you start')}>
          <RecipeNotes notes={notes} />
          <Tick label={t('I have read this, and the phone is ready')} value={hasRead} onChange={onRead} />
        </Part>
      )}
      <details>
        <summary>{t('All steps')}</summary>
        <ol className="install-steps" lang="en">
          {steps.map((step, at) => (
            <li key={at}>{step}</li>
          ))}
        </ol>
      </details>
    </>
  );
}
