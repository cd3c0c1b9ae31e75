import type { ReactNode } from 'react';
import type { Image } from '../../core/repository/image-index.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import { Options, SelectField, Tick } from '../parts/fields.tsx';
import { PathField } from '../parts/PathField.tsx';
import { useQuery } from '../station/query.ts';
import { POLICY_WORDS } from '../wording.ts';
import { ChannelPicker } from './ChannelPicker.tsx';
import { RecoveryOptions, StagingOptions, WITHOUT_WIPE } from './options.tsx';

const KINDS = {
  '': 'Whichever is best',
  delta: 'Deltas only',
  full: 'A full image',
  again: 'Reinstall, even if up to date',
};

interface Props {
  readonly order: UpdateOrder;
  readonly model: string | undefined;
  readonly ownChannel: string;
  readonly images: readonly Image[];
  readonly onChange: (part: Partial<UpdateOrder>) => void;
}

export function PlanChoices({ order, model, ownChannel, images, onChange }: Props): ReactNode {
  const { data: channels = [] } = useQuery('GET /channels', { device: model });
  const builds = [...new Set([...images.map(({ version }) => version), order.revision ?? []].flat())].sort(
    (a, b) => b - a,
  );
  const tarball = (key: 'deviceTarball' | 'customTarball', label: string): ReactNode => (
    <PathField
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
        onChange={(channel) => onChange({ channel, revision: undefined })}
      />
      <SelectField
        label="Build"
        value={String(order.revision ?? '')}
        onChange={(build) => onChange({ revision: build ? Number(build) : undefined })}
      >
        <option value="">The newest on offer</option>
        {builds.map((build) => (
          <option key={build} value={build}>
            Build {build}
          </option>
        ))}
      </SelectField>
      <SelectField<keyof typeof KINDS>
        label="Images"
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
        label="Wipe the phone's data"
        value={order.wipe}
        onChange={(wipe) => onChange({ wipe, ...WITHOUT_WIPE })}
      />
      <RecoveryOptions order={order} onChange={onChange} />
      <details>
        <summary>Advanced</summary>
        <SelectField<NonNullable<UpdateOrder['policy']> | ''>
          label="Choose the path by"
          value={order.policy ?? ''}
          onChange={(policy) => onChange({ policy: policy || undefined })}
        >
          <Options of={{ '': "The station's setting", ...POLICY_WORDS }} />
        </SelectField>
        <Tick
          label="Skip the phased roll-out"
          value={order.percentage === 0}
          onChange={(on) => onChange({ percentage: on ? 0 : undefined })}
        />
        <Tick
          label="Stage only, with no reboot"
          value={order.noApply}
          onChange={(noApply) => onChange({ noApply })}
        />
        <StagingOptions order={order} onChange={onChange} />
        <Tick
          label="Accept an older index"
          value={order.allowStaleIndex}
          onChange={(allowStaleIndex) => onChange({ allowStaleIndex })}
        />
        {tarball('deviceTarball', 'Local device tarball')}
        {tarball('customTarball', 'Local custom tarball')}
        <Tick
          label="Accept unverified images"
          hint="Only for a recovery that skips verification."
          value={order.acceptUnverified}
          onChange={(acceptUnverified) => onChange({ acceptUnverified })}
        />
      </details>
    </>
  );
}
