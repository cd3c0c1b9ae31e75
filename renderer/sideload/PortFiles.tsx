import { type ReactNode, useState } from 'react';
import type { FolderReport, TarballReport } from '../../core/inspect/inspect.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { SelectField, Tick } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';
import { PlanDialog } from '../plan/PlanDialog.tsx';
import { useLive } from '../station/live.ts';
import { isFree } from '../status.ts';
import { nameOf } from '../wording.ts';
import { FileReport, Findings } from './FileReport.tsx';
import { FlashPanel } from './FlashPanel.tsx';

const TITLES: Record<TarballReport['part'], string> = {
  rootfs: t('Root filesystem'),
  android: t('Android, for Halium'),
  port: t('Device tarball'),
  other: t('Tarball'),
  'boot.img': t('Boot image'),
  'recovery.img': t('Recovery image'),
};

/** A file or a fake-OTA folder from a port's build. */
export function PortFiles({ report }: { report: TarballReport | FolderReport }): ReactNode {
  const files = report.kind === 'folder' ? report.files : [report];
  const ofFiles = new Set(files.map(({ path }) => path));
  return (
    <>
      <Findings problems={report.problems.filter(({ path }) => !ofFiles.has(path))} />
      {report.problems.length === 0 && (
        <Install path={report.path} signed={report.kind === 'tarball' && report.claimedSigners.length > 0} />
      )}
      {report.kind === 'tarball' && report.part.endsWith('.img') && <FlashPanel path={report.path} />}
      {files.map((file, at) => (
        <Panel key={at} title={TITLES[file.part]} about={file.path}>
          <FileReport report={file} />
        </Panel>
      ))}
    </>
  );
}

function Install({ path, signed }: { path: string; signed: boolean }): ReactNode {
  const free = useLive('phones').filter(isFree);
  const [id, setId] = useState<string>();
  const [planned, setPlanned] = useState<PhoneCard>();
  const [acceptUnverified, setAccept] = useState(false);
  const phone = free.find((card) => card.id === id) ?? free[0];
  return (
    <Panel
      title={t('Install')}
      about={t(
        'Slipway installs the full image from the server, with your files in place of the same parts.',
      )}
    >
      {!signed && (
        <Tick
          label={t('Accept unverified images')}
          hint={t("This works only if the phone's recovery does not check signatures.")}
          value={acceptUnverified}
          onChange={(on) => setAccept(on === true)}
        />
      )}
      <div className="row bottom">
        <SelectField label={t('Install on')} disabled={!phone} value={phone?.id ?? ''} onChange={setId}>
          {!phone && <option value="">{t('No free phone is plugged in')}</option>}
          {free.map((card) => (
            <option key={card.id} value={card.id}>
              {nameOf(card)}
            </option>
          ))}
        </SelectField>
        <button className="inviting" disabled={!phone} onClick={() => setPlanned(phone)}>
          {t('Show the plan')}
        </button>
      </div>
      {planned && (
        <PlanDialog
          phones={[planned]}
          initial={{ kind: 'update', deviceTarball: path, acceptUnverified }}
          onClose={() => setPlanned(undefined)}
        />
      )}
    </Panel>
  );
}
