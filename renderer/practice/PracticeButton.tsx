import { FlaskConical, LoaderCircle } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';

/** The practice bench first makes its keys and its channel, which takes a moment. */
export function PracticeButton({ children }: { children: string }): ReactNode {
  const [opening, setOpening] = useState(false);
  const open = (): void => {
    setOpening(true);
    attempt(call('PUT /practice', { on: true }).finally(() => setOpening(false)));
  };
  return (
    <button disabled={opening} onClick={open}>
      {opening ? <LoaderCircle /> : <FlaskConical />} {children}
    </button>
  );
}
