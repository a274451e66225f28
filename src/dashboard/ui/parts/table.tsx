import type { ComponentChildren } from 'preact';

export interface Column<Row> {
  title: string;
  /** In place of the title, which then only names the column. */
  head?: ComponentChildren;
  /** `main` takes the room that is left, `figure` is set right, and `pick` and `buttons` are untitled. */
  kind?: 'main' | 'figure' | 'pick' | 'buttons';
  cell(row: Row): ComponentChildren;
}

interface Props<Row> {
  columns: (Column<Row> | false)[];
  rows: Row[];
  keyOf(row: Row): string;
}

/** On a phone each row becomes a card, whose cells are labelled by `data-title`. */
export function Table<Row>({ columns, rows, keyOf }: Props<Row>) {
  const shown = columns.filter((column) => column !== false);
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {shown.map(({ title, head, kind }) => (
              <th key={title} scope="col" class={kind}>
                {head ?? <span class={kind === 'buttons' ? 'unseen' : undefined}>{title}</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {shown.map(({ title, kind, cell }) => (
                <td
                  key={title}
                  class={kind}
                  data-title={!kind || kind === 'figure' ? title : undefined}
                >
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
