import { Flag } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { FormDialog } from '../parts/FormDialog.tsx';
import { call } from '../station/api.ts';

/** It asks first, since the next batch takes the same phones again. */
export function EndBatch({ id }: { id: string }): ReactNode {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <button onClick={() => setAsking(true)}>
        <Flag /> {t('End batch')}
      </button>
      {asking && (
        <FormDialog
          title={t('End batch {id}', { id })}
          verb={t('End batch')}
          onSubmit={() => call('POST /line/end-batch', { batch: id })}
          onClose={() => setAsking(false)}
        >
          <p>
            {t(
              'The next time you start the line, a new batch begins. A phone from this batch is then done again if you plug it in.',
            )}
          </p>
          <p>{t('Every station that is running this batch stops taking phones. Running jobs finish.')}</p>
          <p>{t('The report and the jobs of this batch stay in History.')}</p>
        </FormDialog>
      )}
    </>
  );
}
