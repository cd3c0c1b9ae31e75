import { type ReactNode, useState } from 'react';
import type { FolderReport, TarballReport } from '../../core/inspect/inspect.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Tick } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { PlanDialog } from '../plan/PlanDialog.tsx';
import { useLive } from '../station/live.ts';
import { isFree } from '../status.ts';
import { fileName, modelInName } from './opened.ts';
import { PhoneField } from './PhoneField.tsx';

/** Installs a folder, a file, or a tarball and an image, in one job. */
export function InstallFiles({ reports }: { reports: readonly (TarballReport | FolderReport)[] }): ReactNode {
  const free = useLive('phones').filter(isFree);
  const [id, setId] = useState<string>();
  const [insistedOn, setInsistedOn] = useState<string>();
  const [planned, setPlanned] = useState<PhoneCard>();
  const [acceptUnverified, setAccept] = useState(false);
  const phone = free.find((card) => card.id === id);
  const files = reports.flatMap((report) => (report.kind === 'folder' ? report.files : [report]));
  const isSigned = reports.every((report) => report.kind === 'tarball' && report.claimedSigners.length > 0);
  const foreign = files
    .map(({ path }) => ({ name: fileName(path), model: modelInName(path) }))
    .find(({ model }) => model && phone?.model && model.toLowerCase() !== phone.model.toLowerCase());
  return (
    <Panel
      title={t('Install')}
      about={t(
        'Slipway installs the full image from the server, with your files in place of the same parts.',
      )}
    >
      <p>
        <strong className="whole">{files.map(({ path }) => fileName(path)).join(' + ')}</strong>
        {t(
          'Files that you installed earlier do not stay. To install a tarball and a boot image together, open both.',
        )}
      </p>
      {!isSigned && (
        <Tick
          label={t('Accept unverified images')}
          hint={t("This works only if the phone's recovery does not check signatures.")}
          value={acceptUnverified}
          onChange={setAccept}
        />
      )}
      <div className="row bottom">
        <PhoneField label={t('Install on')} phones={free} value={phone} onChange={setId} />
        <button
          className="inviting"
          disabled={!phone || (foreign && insistedOn !== id)}
          onClick={() => setPlanned(phone)}
        >
          {t('Show the plan')}
        </button>
      </div>
      {phone && foreign && (
        <Warning>
          <p role="alert">
            {t('By its name, {name} is for {model}. This phone is a {own}, and may not start with it.', {
              name: foreign.name,
              model: foreign.model ?? '',
              own: describeModel(phone),
            })}
          </p>
          <Tick
            label={t('I am sure that the file fits this phone')}
            value={insistedOn === id}
            onChange={(on) => setInsistedOn(on ? id : undefined)}
          />
        </Warning>
      )}
      {planned && (
        <PlanDialog
          phones={[planned]}
          initial={{
            kind: 'update',
            deviceTarball: reports[0]?.path,
            customTarball: reports[1]?.path,
            acceptUnverified,
          }}
          onClose={() => setPlanned(undefined)}
        />
      )}
    </Panel>
  );
}
