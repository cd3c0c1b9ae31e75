import type { ReactNode } from 'react';

interface Titled {
  readonly title: string;
  readonly about?: ReactNode;
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
}

export function Screen({ title, about, actions, children }: Titled): ReactNode {
  return (
    <main className="screen" tabIndex={-1}>
      <div className="heading">
        <div>
          <h1>{title}</h1>
          {about && <p>{about}</p>}
        </div>
        {actions && <div className="heading-actions">{actions}</div>}
      </div>
      {children}
    </main>
  );
}

export function Panel({ title, about, actions, children }: Titled): ReactNode {
  return (
    <section className="panel stack" aria-label={title} tabIndex={-1}>
      <div className="heading">
        <div>
          <h2>{title}</h2>
          {about && <p>{about}</p>}
        </div>
        {actions}
      </div>
      {children}
    </section>
  );
}

/** A titled part of a dialog or a panel. */
export function Part({ title, children }: Pick<Titled, 'title' | 'children'>): ReactNode {
  return (
    <section className="part">
      <h3>{title}</h3>
      {children}
    </section>
  );
}

/** Names and values. One with no value is left out. */
export function Facts({ of }: { of: Readonly<Record<string, ReactNode>> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(of).map(
        ([name, value]) =>
          (value || value === 0) && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
