import type { ReactNode } from 'react';
import type { InstallPreview } from '../../core/install/preview.ts';
import { warningsOf } from '../../core/text/worded.ts';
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
  readonly acceptsTerms: boolean;
  readonly onAccept: (accepts: boolean) => void;
}

/** What the install will do, and what the recipe asks a person to read first. */
export function InstallReport({ preview, hasRead, onRead, acceptsTerms, onAccept }: Props): ReactNode {
  const { name, target, targetName, size, firmware, notes, stepsMsg, checks } = preview;
  const { system, terms, androidVersion } = preview;
  const faults = checks.filter(({ status }) => status === 'fail' || status === 'warn');
  return (
    <>
      <div className="plan-head">
        <h3>
          {target === null
            ? t('{system} for {model}', { system, model: name })
            : t('Ubuntu Touch {version} for {model}', { version: targetName ?? String(target), model: name })}
        </h3>
        <p className="muted">
          {sentences(
            target === null
              ? tn(firmware.length, 'It needs {count} file.', 'It needs {count} files.')
              : tn(
                  firmware.length,
                  'It needs a system image of {size} and {count} firmware file.',
                  'It needs a system image of {size} and {count} firmware files.',
                  { size: formatBytes(size) },
                ),
            t('Nothing is written to the phone until all files are downloaded and checked.'),
          )}
        </p>
      </div>
      {warningsOf(preview).map((warning, at) => (
        <Warning key={at}>{translated(warning)}</Warning>
      ))}
      {faults.length > 0 && <Checklist checks={faults} />}
      {notes.length > 0 && (
        <Part title={t('Before you start')}>
          <RecipeNotes notes={notes} />
          {androidVersion && (
            <p>
              <strong>{t('This phone runs Android {version}.', { version: androidVersion })}</strong>
            </p>
          )}
          {terms && (
            <Tick
              label={t('I accept the terms of {system}', { system })}
              value={acceptsTerms}
              onChange={onAccept}
            />
          )}
          <Tick label={t('I have read this, and the phone is ready')} value={hasRead} onChange={onRead} />
        </Part>
      )}
      <details>
        <summary>{t('All steps')}</summary>
        <ol className="install-steps">
          {stepsMsg.map((step, at) => (
            <li key={at}>{translated(step)}</li>
          ))}
        </ol>
      </details>
    </>
  );
}
