import type { ReactNode } from 'react';
import { t } from '../i18n.ts';

interface Props<T> {
  readonly label: string;
  /** Said in place of a table with no rows. */
  readonly none?: string;
  readonly rows: readonly T[];
  /** Cells by heading. The column named `actions` has its heading hidden. */
  readonly columns: Readonly<Record<string, (row: T) => ReactNode>>;
  readonly keyOf: (row: T) => string | number;
}

export function Table<T>({ label, none, rows, columns, keyOf }: Props<T>): ReactNode {
  if (rows.length === 0) return none && <p className="nothing">{none}</p>;
  return (
    <table aria-label={label}>
      <Headings of={Object.keys(columns)} />
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)}>
            {Object.entries(columns).map(([heading, cell]) => (
              <td key={heading} className={heading === 'actions' ? 'actions' : undefined}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

const UNSEEN: Record<string, string> = { actions: t('Actions'), select: t('Select') };

export function Headings({ of }: { of: readonly string[] }): ReactNode {
  return (
    <thead>
      <tr>
        {of.map((heading) => (
          <th key={heading} scope="col">
            {heading in UNSEEN ? <span className="unseen">{UNSEEN[heading]}</span> : heading}
          </th>
        ))}
      </tr>
    </thead>
  );
}
