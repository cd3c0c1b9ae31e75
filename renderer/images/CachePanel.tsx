import { ShieldCheck, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatBytes, parseBytes, plural } from '../../core/text/units.ts';
import { Answer } from '../parts/Answer.tsx';
import { TextField } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { Panel } from '../parts/layout.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { Table } from '../parts/Table.tsx';
import { useAction } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useQuery } from '../station/query.ts';
import { formatTime, shortName } from '../wording.ts';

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
      `Verified ${plural(files.length, 'file')}: ${damaged > 0 ? `${damaged} damaged, and removed` : 'none is damaged'}.`,
    );
  };
  const actions = entries.length > 0 && (
    <>
      <button disabled={busy} onClick={() => run(verify)}>
        <ShieldCheck /> {busy ? 'Verifying…' : 'Verify'}
      </button>
      <button onClick={() => setPruning(true)}>
        <Trash2 /> Prune
      </button>
    </>
  );
  const used = `${formatBytes(sizeOf(entries))}${limit > 0 ? ` of ${formatBytes(limit)}` : ''}`;
  return (
    <Panel title="Cache" about={folder && `${used}, in ${folder}`} actions={actions}>
      <ProblemNote problem={problem} />
      {said && (
        <p className="note" data-look="ready" role="status">
          {said}
        </p>
      )}
      <Answer query={cache}>
        {() => (
          <Table
            label="Cached files"
            none="The cache is empty. It fills as phones are updated, or with Fetch ahead."
            rows={entries}
            keyOf={({ checksum }) => checksum}
            columns={{
              File: ({ name }) => <code title={name}>{shortName(name)}</code>,
              Size: ({ size }) => formatBytes(size),
              State: ({ complete, inUse }) => `${complete ? 'Whole' : 'Partial'}${inUse ? ', in use' : ''}`,
              'Last used': ({ usedAt }) => formatTime(usedAt),
            }}
          />
        )}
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
  const keep = parseBytes(typed);
  const prune = async (): Promise<void> => {
    const removed = await call('POST /cache/prune', { keep: keep ?? Infinity });
    onPruned(`Removed ${plural(removed.length, 'file')}, ${formatBytes(sizeOf(removed))}.`);
  };
  return (
    <FormDialog
      title="Prune the cache"
      verb="Prune"
      isReady={keep !== undefined}
      onSubmit={prune}
      onClose={onClose}
    >
      <p>The files that were used least recently go first. A file that a job is using stays.</p>
      <TextField
        label="Keep at most"
        hint="A size such as 500M or 5G. With 0, the cache is emptied."
        data-focus
        value={typed}
        onChange={setTyped}
      />
    </FormDialog>
  );
}
