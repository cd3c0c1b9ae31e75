import type { ReactNode } from 'react';

interface Props<T> {
  readonly label: string;
  /** Said in place of a table with no rows. */
  readonly none?: string;
  readonly rows: readonly T[];
  /** Cells by heading. The column named `Actions` has its heading hidden. */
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
              <td key={heading} className={heading === 'Actions' ? 'actions' : undefined}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Headings({ of }: { of: readonly string[] }): ReactNode {
  return (
    <thead>
      <tr>
        {of.map((heading) => (
          <th key={heading} scope="col">
            <span className={heading === 'Actions' || heading === 'Select' ? 'unseen' : undefined}>
              {heading}
            </span>
          </th>
        ))}
      </tr>
    </thead>
  );
}
