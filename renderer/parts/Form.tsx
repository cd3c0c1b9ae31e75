import type { ReactNode } from 'react';

interface Props {
  readonly className?: string;
  readonly onSubmit: () => void;
  readonly children: ReactNode;
}

export function Form({ className = 'stack', onSubmit, children }: Props): ReactNode {
  return (
    <form
      className={className}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}
