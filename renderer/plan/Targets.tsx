import type { ReactNode } from 'react';
import type { ProposedPhone } from '../../core/proposal/view.ts';
import { t, tn } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { describeChannel, describeVersion } from '../versions.ts';

function describeTarget({ channel: own, target }: ProposedPhone): string {
  if (!target) return t('Cannot be updated with this choice. See the warning.');
  const { build, buildName: name } = target;
  const channel = describeChannel(target.channel);
  if (build === null) return t('Has nothing new to install from {channel}.', { channel });
  const version = describeVersion({ build, name });
  return own && own !== target.channel
    ? t('Moves from {from} to {channel}, and gets {version}.', {
        from: describeChannel(own),
        channel,
        version,
      })
    : t('Gets {version} from {channel}.', { channel, version });
}

/** One choice of release can mean something else for each model, so each has its line. */
export function Targets({ phones }: { phones: readonly ProposedPhone[] }): ReactNode {
  const groups = Map.groupBy(phones, (phone) => JSON.stringify([phone.model, describeTarget(phone)]));
  return (
    <ul className="remarks" aria-label={t('What each phone gets')}>
      {[...groups].map(
        ([key, [first, ...others]]) =>
          first && (
            <li key={key}>
              <b>{describeModel(first) || first.serial}</b>{' '}
              <span className="muted">{tn(others.length + 1, '{count} phone', '{count} phones')}</span>
              <br />
              {describeTarget(first)}
            </li>
          ),
      )}
    </ul>
  );
}
