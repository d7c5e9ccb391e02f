// The ways by which files reach the page: the file pickers, a drop and the clipboard.
import { byId, html } from '../ui/dom.js';
import type { Role } from './kinds.js';
import type { Sources } from './sources.js';

function listen(picker: HTMLInputElement, sources: Sources, role?: Role): HTMLInputElement {
  picker.onchange = () => {
    sources.add([...(picker.files ?? [])], 'file', role);
    picker.value = '';
  };
  return picker;
}

export const pickFor = (sources: Sources, role: Role): void =>
  listen(html('input', { type: 'file' }), sources, role).click();

/** A file that is dropped on a slot takes its role. */
function hover(event: DragEvent, sources: Sources): void {
  const { type, target, dataTransfer } = event;
  if (!dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  const isOne = dataTransfer.items.length === 1 && !sources.isExample;
  const slot = isOne && target instanceof Element ? target.closest<HTMLElement>('[data-role]') : null;
  const lit = type === 'dragover' ? (slot ?? byId('matrices')) : undefined;
  for (const other of document.querySelectorAll('.dragging')) if (other !== lit) other.classList.remove('dragging');
  lit?.classList.add('dragging');
  if (type === 'drop') sources.add([...dataTransfer.files], 'file', slot?.dataset.role as Role | undefined);
}

export function acceptFiles(sources: Sources): void {
  const picker = listen(byId('files'), sources);
  byId('open').onclick = () => picker.click();
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    document.addEventListener(type, (event) => hover(event, sources));
  }
  document.addEventListener('paste', ({ target, clipboardData }) => {
    if (!clipboardData || (target instanceof Element && target.matches('input:not([type=radio]), dialog *'))) return;
    const { files, types } = clipboardData;
    if (files.length > 0 && !types.includes('text/plain')) sources.add([...files], 'file');
    else sources.addText(clipboardData.getData('text/plain'));
  });
}
