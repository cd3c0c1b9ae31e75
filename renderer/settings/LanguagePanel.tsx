import { Languages } from 'lucide-react';
import type { ReactNode } from 'react';
import { t } from '../i18n.ts';
import { type Language, LANGUAGES } from '../../core/text/languages.ts';
import { chooseLanguage, chosenLanguage } from '../language.ts';
import { Options, SelectField } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';

export function LanguagePanel(): ReactNode {
  return (
    <Panel title={t('Window')} actions={<Languages />}>
      <div className="settings">
        <SelectField<Language | ''>
          label={t('Language')}
          hint={t('The translations are machine-made, and may have mistakes.')}
          value={chosenLanguage() ?? ''}
          onChange={(chosen) => chooseLanguage(chosen || undefined)}
        >
          <Options of={{ '': t('Same as the computer'), ...LANGUAGES }} />
        </SelectField>
      </div>
    </Panel>
  );
}
