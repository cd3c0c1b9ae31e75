import { CircleStop, Pause, Play, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { DownloadView } from '../../core/cache/download.ts';
import { textOf } from '../../core/text/worded.ts';
import type { TaskView } from '../../service/http/tasks.ts';
import { t, translated } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel } from '../parts/layout.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { describeChannel } from '../versions.ts';
import { describeProblem, formatShare, shortName } from '../wording.ts';

export function Transfers(): ReactNode {
  const [tasks, downloads] = [useLive('tasks'), useLive('downloads')];
  const isQuiet = tasks.length + downloads.length === 0;
  return (
    <Panel title={t('Downloads')} about={isQuiet && t('Nothing is being downloaded.')}>
      {!isQuiet && (
        <ul className="transfers">
          {tasks.map((task) => (
            <Task key={task.id} {...task} />
          ))}
          {downloads.map((download) => (
            <Download key={download.checksum} {...download} />
          ))}
        </ul>
      )}
    </Panel>
  );
}

function Bytes({ name, done, total }: Pick<DownloadView, 'name' | 'done' | 'total'>): ReactNode {
  return (
    <div>
      <progress aria-label={name} value={done} max={total || 1} />
      <small>{total > 0 ? formatShare(done, total) : t('Reading the server…')}</small>
    </div>
  );
}

function Task(task: TaskView): ReactNode {
  const { id, subject, done, total, problem } = task;
  const named = useModelNames();
  const title =
    'folder' in subject
      ? t('Copy to {folder}', subject)
      : t('{channel} for {model}', {
          channel: describeChannel(subject.channel),
          model: named(subject.device),
        });
  const end = problem ? describeProblem(problem) : translated(textOf(task, 'result'));
  return (
    <li>
      {problem?.code === 'cancelled' ? (
        <Verdict look="cancelled" word={t('Cancelled')} />
      ) : problem ? (
        <Verdict look="failed" word={t('Failed')} />
      ) : end ? (
        <Verdict look="done" word={t('Done')} />
      ) : (
        <Verdict look="working" word={t('Working')} />
      )}
      <strong>{title}</strong>
      {end ? <p role="status">{end}</p> : <Bytes name={title} done={done} total={total} />}
      <IconButton
        icon={end ? X : CircleStop}
        label={end ? t('Clear') : t('Cancel')}
        onClick={() => attempt(call('DELETE /tasks/{id}', { id }))}
      />
    </li>
  );
}

function Download({ checksum, paused, stalled, ...bytes }: DownloadView): ReactNode {
  const ask = (action: 'pause' | 'resume' | 'cancel'): void =>
    attempt(call('POST /downloads/{checksum}/{action}', { checksum, action }));
  return (
    <li>
      {stalled ? (
        <Verdict look="attention" word={t('No answer')} />
      ) : (
        <Verdict look={paused ? 'paused' : 'working'} word={paused ? t('Paused') : t('Downloading')} />
      )}
      <code className="clip" title={bytes.name}>
        {shortName(bytes.name)}
      </code>
      <Bytes {...bytes} />
      <div className="row">
        <button onClick={() => ask(paused ? 'resume' : 'pause')}>
          {paused ? <Play /> : <Pause />} {paused ? t('Resume') : t('Pause')}
        </button>
        <IconButton icon={CircleStop} label={t('Cancel')} onClick={() => ask('cancel')} />
      </div>
    </li>
  );
}
