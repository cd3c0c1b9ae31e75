import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
import { SelectField } from '../parts/fields.tsx';
import { useQuery } from '../station/query.ts';

interface Props {
  readonly channel: string;
  readonly device: string;
  readonly value: number | undefined;
  readonly onChange: (revision: number | undefined) => void;
}

/** Chooses one of a channel's builds that have a full image, or leaves it at the newest. */
export function BuildField({ channel, device, value, onChange }: Props): ReactNode {
  const { data: builds = [] } = useQuery('GET /builds', { channel, device });
  return (
    <SelectField
      label={t('Version')}
      value={String(value ?? '')}
      onChange={(build) => onChange(build ? Number(build) : undefined)}
    >
      <option value="">{t('The newest')}</option>
      {builds
        .filter(({ fullSize }) => fullSize !== null)
        .map(({ version, name }) => (
          <option key={version} value={version}>
            {name ? t('{name} (build {version})', { name, version }) : t('Build {version}', { version })}
          </option>
        ))}
    </SelectField>
  );
}
