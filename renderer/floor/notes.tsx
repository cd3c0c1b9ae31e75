import type { ReactNode } from 'react';
import type { Batch, BatchStats } from '../../core/ledger/ledger.ts';
import { locale, t, tn } from '../i18n.ts';
import { Warning } from '../parts/ProblemNote.tsx';
import { useLive } from '../station/live.ts';
import { remedyOf, sentences } from '../wording.ts';

const MAX_SHOWN = 3;

export function OutageNote(): ReactNode {
  const ledger = useLive('ledger');
  if (ledger?.isNameTaken && !ledger.problem) {
    return (
      <Warning>
        <p>
          {t('Another station has the same name. Give this one a name of its own.')}{' '}
          <a href="#settings">{t('Settings')}</a>
        </p>
      </Warning>
    );
  }
  return (
    ledger?.problem && (
      <Warning>
        <strong>{t('The shared ledger cannot be used')}</strong>
        <p>
          {sentences(
            t('You can keep working. Do not move phones between stations until it is back.'),
            ledger.waiting > 0 &&
              tn(
                ledger.waiting,
                '{count} record waits at this station.',
                '{count} records wait at this station.',
              ),
          )}
        </p>
        <p>
          {remedyOf(ledger.problem)} <code>{ledger.address}</code>
        </p>
      </Warning>
    )
  );
}

export function describeConflicts({ conflicts }: BatchStats, { otherPins = [] }: Batch): string[] {
  const list = new Intl.ListFormat(locale);
  return [
    ...otherPins.map(({ model, build }) =>
      t('A station gave build {build} to {model}, which is not the build of this batch.', {
        model,
        build: String(build),
      }),
    ),
    ...conflicts.map(({ serial, stations }) =>
      t('{serial} was done more than once, at {stations}.', { serial, stations: list.format(stations) }),
    ),
  ];
}

export function ConflictNote({ stats, batch }: { stats: BatchStats; batch: Batch }): ReactNode {
  const conflicts = describeConflicts(stats, batch);
  return (
    conflicts.length > 0 && (
      <Warning>
        <strong>
          {tn(conflicts.length, '{count} conflict in this batch', '{count} conflicts in this batch')}
        </strong>
        <p>{sentences(...conflicts.slice(0, MAX_SHOWN), t('The history has every record.'))}</p>
      </Warning>
    )
  );
}
