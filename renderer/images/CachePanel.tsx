import { ShieldCheck, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t, tn } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { TextField } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { Panel } from '../parts/layout.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { useAction } from '../station/action.ts';
import { typedNumber } from '../parts/typed.ts';
import { call } from '../station/api.ts';
import { useQuery } from '../station/query.ts';
import { formatBytes, formatShare } from '../wording.ts';
import { CachedBuilds } from './CachedBuilds.tsx';

const POLL_MS = 2000;

const sizeOf = (files: readonly { size: number }[]): number => files.reduce((sum, { size }) => sum + size, 0);

export function CachePanel(): ReactNode {
  const cache = useQuery('GET /cache', {}, { everyMs: POLL_MS });
  const [said, setSaid] = useState('');
  const [pruning, setPruning] = useState(false);
  const { busy, problem, run } = useAction();
  const { entries = [], limit = 0, folder } = cache.data ?? {};
  const tell = (result: string): void => {
    setSaid(result);
    cache.reload();
  };
  const verify = async (): Promise<void> => {
    const files = await call('POST /cache/verify', {});
    const damaged = files.filter(({ sound }) => !sound).length;
    tell(
      damaged > 0
        ? tn(damaged, '{count} damaged file was deleted.', '{count} damaged files were deleted.')
        : t('No file is damaged.'),
    );
  };
  const actions = entries.length > 0 && (
    <>
      <button disabled={busy} onClick={() => run(verify)}>
        <ShieldCheck /> {busy ? t('Checking…') : t('Check the files')}
      </button>
      <button onClick={() => setPruning(true)}>
        <Trash2 /> {t('Free up space')}
      </button>
    </>
  );
  const used = limit > 0 ? formatShare(sizeOf(entries), limit) : formatBytes(sizeOf(entries));
  return (
    <Panel title={t('On this computer')} about={folder && `${used} · ${folder}`} actions={actions}>
      <ProblemNote problem={problem} />
      {said && (
        <p className="note" data-look="ready" role="status">
          {said}
        </p>
      )}
      <Answer query={cache}>
        {() =>
          entries.length === 0 ? (
            <p className="nothing">{t('No images yet. Slipway downloads them when a phone needs them.')}</p>
          ) : (
            <CachedBuilds entries={entries} />
          )
        }
      </Answer>
      {pruning && <PruneDialog onPruned={tell} onClose={() => setPruning(false)} />}
    </Panel>
  );
}

function PruneDialog({
  onPruned,
  onClose,
}: {
  onPruned: (result: string) => void;
  onClose: () => void;
}): ReactNode {
  const [typed, setTyped] = useState('0');
  const amount = typedNumber(typed);
  const keep = amount === undefined ? undefined : Math.round(amount * 1024 ** 3);
  const prune = async (): Promise<void> => {
    const removed = await call('POST /cache/prune', { keep: keep ?? Infinity });
    onPruned(
      tn(removed.length, 'Deleted {count} file, {size}.', 'Deleted {count} files, {size}.', {
        size: formatBytes(sizeOf(removed)),
      }),
    );
  };
  return (
    <FormDialog
      title={t('Free up space')}
      verb={t('Delete images')}
      isReady={keep !== undefined}
      onSubmit={prune}
      onClose={onClose}
    >
      <p>
        {t('The images that were not used for the longest time are deleted first. Images in use are kept.')}
      </p>
      <TextField
        label={t('Keep at most, in GiB')}
        inputMode="decimal"
        mistake={keep === undefined ? t('Type a number, such as 0 or 2.5.') : undefined}
        hint={t('With 0, all images are deleted.')}
        data-focus
        value={typed}
        onChange={setTyped}
      />
    </FormDialog>
  );
}
