import { OctagonX } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { t } from './i18n.ts';
import { Empty } from './parts/Empty.tsx';

interface State {
  readonly fault?: string;
}

/** React empties the whole window when a screen throws, which in mid-job would look like lost work. */
export class Fallback extends Component<{ children: ReactNode }, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { fault: String(error) };
  }

  override render(): ReactNode {
    if (this.state.fault === undefined) return this.props.children;
    return (
      <main className="screen" tabIndex={-1}>
        <Empty icon={OctagonX} title={t('This screen stopped working')}>
          <p>{t('Running jobs are not affected. Please report this message:')}</p>
          <code>{this.state.fault}</code>
          <button onClick={() => location.reload()}>{t('Reload the window')}</button>
        </Empty>
      </main>
    );
  }
}
