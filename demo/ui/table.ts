import { html } from './dom.js';

export interface TableView {
  /** The cells of each column, under its title. */
  columns: Record<string, string[]>;
  chosen: number;
  choose(row: number): void;
}

/** A table of numbered rows, of which one is chosen. */
export function drawTable(table: HTMLElement, { columns, chosen, choose }: TableView): void {
  const cells = Object.values(columns);
  const rows = cells[0].map((_, i) => {
    const texts = [String(i + 1), ...cells.map((column) => column[i])];
    const row = html('tr', { 'aria-current': i === chosen }, ...texts.map((text) => html('td', {}, text)));
    row.addEventListener('click', () => choose(i));
    return row;
  });
  const titles = ['#', ...Object.keys(columns)].map((title) => html('th', { scope: 'col' }, title));
  table.replaceChildren(html('thead', {}, html('tr', {}, ...titles)), html('tbody', {}, ...rows));
}
