import { arrowKeys, type Choice } from './choice.js';
import { button, html } from './dom.js';

/** A long table shows only the page that holds the chosen row. */
const PAGE_ROWS = 50;

function pager(count: number, first: number, { choose }: Choice): HTMLElement {
  const last = Math.min(count, first + PAGE_ROWS);
  const [back, on] = [button('Previous', () => choose(first - PAGE_ROWS)), button('Next', () => choose(last))];
  back.disabled = first === 0;
  on.disabled = last === count;
  return html('caption', {}, back, ` ${first + 1} to ${last} of ${count} `, on);
}

/** Scrolls the table's own box, and not the page, until the row shows between the titles and the pager. */
function reveal(row: HTMLElement, box: HTMLElement): void {
  const lowest = row.offsetTop + 2 * row.offsetHeight - box.clientHeight;
  box.scrollTop = Math.max(lowest, Math.min(box.scrollTop, row.offsetTop - 2 * row.offsetHeight));
}

/** `columns` has the cells of each column under its title. With a choice, the rows are numbered and can be chosen. */
export function drawTable(table: HTMLElement, columns: Record<string, string[]>, choice?: Choice): void {
  const [{ length: count }] = Object.values(columns);
  const shown = { ...(choice && { '#': Array.from({ length: count }, (_, i) => String(i + 1)) }), ...columns };
  const first = choice ? choice.chosen - (choice.chosen % PAGE_ROWS) : 0;
  const rows = Array.from({ length: Math.min(PAGE_ROWS, count - first) }, (_, i) =>
    html('tr', {}, ...Object.values(shown).map((column) => html('td', {}, column[first + i]))),
  );
  const titles = Object.keys(shown).map((title) => html('th', { scope: 'col' }, title));
  const hadFocus = table.contains(document.activeElement);
  table.replaceChildren(html('thead', {}, html('tr', {}, ...titles)), html('tbody', {}, ...rows));
  if (!choice || count === 0) return;

  const { chosen, choose } = choice;
  for (const [i, row] of rows.entries()) {
    row.setAttribute('aria-current', String(first + i === chosen));
    // A drag that selects digits to copy is no choice.
    row.onclick = () => getSelection()?.type !== 'Range' && choose(first + i);
  }
  if (count > PAGE_ROWS) table.prepend(pager(count, first, choice));
  const current = rows[chosen - first];
  current.tabIndex = 0;
  current.onkeydown = arrowKeys(count, choice);
  if (hadFocus) current.focus({ preventScroll: true });
  reveal(current, table.parentElement as HTMLElement);
}
