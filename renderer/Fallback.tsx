import { OctagonX } from 'lucide-react';
import { Component, type ReactNode } from 'react';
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
      <main className="screen">
        <Empty icon={OctagonX} title="This screen has a fault">
          <p>Running jobs go on. Please report this message:</p>
          <code>{this.state.fault}</code>
          <button onClick={() => location.reload()}>Reload the window</button>
        </Empty>
      </main>
    );
  }
}
