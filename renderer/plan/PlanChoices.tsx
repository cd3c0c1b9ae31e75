import type { ReactNode } from 'react';
import type { Image } from '../../core/repository/image-index.ts';
import { nameOfBuild } from '../../core/plan/releases.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import { BackupFirst } from '../backups/BackupOptions.tsx';
import { t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { Options, SelectField, Tick } from '../parts/fields.tsx';
import { PathField } from '../files/PathField.tsx';
import { useQuery } from '../station/query.ts';
import { byNumber, POLICY_WORDS } from '../wording.ts';
import { describeVersion } from '../versions.ts';
import { ChannelPicker } from './ChannelPicker.tsx';
import { RecoveryOptions, StagingOptions, WipeOptions, WITHOUT_WIPE } from './options.tsx';

const KINDS = {
  '': t('Automatic'),
  delta: t('Only the changes (deltas)'),
  full: t('The whole system (full image)'),
  again: t('Reinstall, even if it is up to date'),
};

interface Props {
  readonly order: UpdateOrder;
  /** Of the chosen phones. */
  readonly models: readonly string[];
  /** What the release means for each of several phones. */
  readonly targets: ReactNode;
  readonly ownChannel: string | undefined;
  /** Several phones never get another model's images. */
  readonly mayChangeModel: boolean;
  readonly images: readonly Image[];
  readonly onChange: (part: Partial<UpdateOrder>) => void;
}

export function PlanChoices({
  order,
  models,
  targets,
  ownChannel,
  mayChangeModel,
  images,
  onChange,
}: Props): ReactNode {
  const { data: all = [] } = useQuery('GET /channels', {});
  const wanted = order.device ? [order.device] : models;
  // Where a channel leads may differ from model to model.
  const { data: own } = useQuery('GET /channels', wanted.length === 1 ? { device: wanted[0] } : undefined);
  // The chosen channel stays listed, or the field would say that none is chosen.
  const channels = all
    .filter(
      ({ name, devices }) =>
        wanted.length === 0 || name === order.channel || devices.some((device) => wanted.includes(device)),
    )
    .map((channel) => own?.find(({ name }) => name === channel.name) ?? channel);
  const named = useModelNames();
  const otherModels = [...new Set(all.flatMap(({ devices }) => devices))]
    .filter((other) => !models.includes(other))
    .sort((a, b) => byNumber(named(a), named(b)));
  const builds = [...new Set([...images.map(({ version }) => version), order.revision ?? []].flat())].sort(
    (a, b) => b - a,
  );
  const tarball = (key: 'deviceTarball' | 'customTarball', label: string): ReactNode => (
    <PathField
      kind="either"
      label={label}
      value={order[key] ?? ''}
      onChange={(path) => onChange({ [key]: path || undefined })}
    />
  );
  return (
    <>
      <ChannelPicker
        channels={channels}
        unchosen={ownChannel}
        value={order.channel}
        onChange={(channel) => onChange({ channel, revision: undefined, upgrade: undefined })}
      />
      {targets}
      <SelectField
        label={t('Version')}
        value={String(order.revision ?? '')}
        onChange={(build) => onChange({ revision: build ? Number(build) : undefined })}
      >
        <option value="">{t('The newest')}</option>
        {builds.map((build) => (
          <option key={build} value={build}>
            {describeVersion({ build, name: nameOfBuild(images, build) })}
          </option>
        ))}
      </SelectField>
      <SelectField<keyof typeof KINDS>
        label={t('What to install')}
        value={order.build === 0 ? 'again' : (order.filter ?? '')}
        onChange={(kind) =>
          onChange(
            kind === 'again'
              ? { build: 0, filter: undefined }
              : { build: undefined, filter: kind || undefined },
          )
        }
      >
        <Options of={KINDS} />
      </SelectField>
      <Tick
        label={t("Wipe the phone's data")}
        value={order.wipe}
        onChange={(wipe) => onChange({ wipe, ...WITHOUT_WIPE })}
      />
      <BackupFirst order={order} onChange={onChange} />
      <WipeOptions order={order} onChange={onChange} />
      <RecoveryOptions order={order} onChange={onChange} />
      <details>
        <summary>{t('Advanced')}</summary>
        <SelectField<NonNullable<UpdateOrder['policy']> | ''>
          label={t('If there are several ways to update')}
          value={order.policy ?? ''}
          onChange={(policy) => onChange({ policy: policy || undefined })}
        >
          <Options of={{ '': t('As in Settings'), ...POLICY_WORDS }} />
        </SelectField>
        <Tick
          label={t('Take a version that is not yet released to all phones')}
          value={order.percentage === 0}
          onChange={(on) => onChange({ percentage: on ? 0 : undefined })}
        />
        <Tick
          label={t('Only copy the update, and do not restart')}
          value={order.noApply}
          onChange={(noApply) => onChange({ noApply, erase: undefined, powerOff: undefined })}
        />
        <StagingOptions order={order} onChange={onChange} />
        <Tick
          label={t('Accept an older list of images')}
          value={order.allowStaleIndex}
          onChange={(allowStaleIndex) => onChange({ allowStaleIndex })}
        />
        <Tick
          label={t('Ignore the size of the system partition')}
          hint={t('Use this only if the recovery can make the partition larger.')}
          value={order.ignoreSystemSize}
          onChange={(ignoreSystemSize) => onChange({ ignoreSystemSize })}
        />
        {mayChangeModel && (
          <SelectField
            label={t('Use the images of')}
            value={order.device ?? ''}
            onChange={(device) => onChange({ device: device || undefined, revision: undefined })}
          >
            <option value="">{t("The phone's own model")}</option>
            {otherModels.map((other) => (
              <option key={other} value={other}>
                {named(other)}
              </option>
            ))}
          </SelectField>
        )}
        {tarball('deviceTarball', t('Local device tarball'))}
        {tarball('customTarball', t('Local custom tarball'))}
        <Tick
          label={t('Accept unverified images')}
          hint={t("This works only if the phone's recovery does not check signatures.")}
          value={order.acceptUnverified}
          onChange={(acceptUnverified) => onChange({ acceptUnverified })}
        />
      </details>
    </>
  );
}
