// The list of the visitor's matrices: how files get into it, and the card that shows each.
import { diverging } from '../plot/colours.js';
import { paint } from '../plot/raster.js';
import { button, byId, html } from '../ui/dom.js';
import { counted, formatCount } from '../ui/format.js';
import { download } from '../ui/share.js';
import type { Inspection } from './inspect.js';
import { roleOf, type Source } from './request.js';
import type { Preview } from './worker.js';

interface Entry extends Source {
  /** Whether the file exists only in this page. */
  isUnsaved: boolean;
  preview?: Preview;
  /** The names of the file's arrays, which outlast the choice of another. */
  variables?: string[];
}

const BY_NAME = new Intl.Collator('en', { numeric: true });

function describe({ rows, cols, entries, structure }: Inspection): HTMLElement {
  const share = Number(((100 * entries) / (rows * cols || 1)).toPrecision(2));
  const shape = `${formatCount(rows)} × ${formatCount(cols)}, ${structure}`;
  return html('p', {}, shape, html('br'), `${counted(entries, 'nonzero')} (${share}%)`);
}

export class Sources {
  entries: Entry[] = [];
  private isExample: boolean = false;
  private lastId: number = 0;

  /** `changed` hears of each change that the visitor makes. */
  constructor(private readonly changed: () => void) {
    const picker = byId<HTMLInputElement>('files');
    byId('open').onclick = () => picker.click();
    picker.onchange = () => {
      this.add([...(picker.files ?? [])]);
      picker.value = '';
    };
    byId('clear').onclick = () => this.replace([]);
    this.acceptDrops();
    this.acceptText();
  }

  showExample(files: File[]): void {
    this.entries = files.map((file) => ({ id: ++this.lastId, file, isUnsaved: true }));
    this.isExample = true;
    this.draw();
  }

  show(preview: Preview): void {
    const entry = this.entries.find(({ id }) => id === preview.id);
    if (!entry || entry.preview) return;
    entry.preview = preview;
    entry.variables = preview.variables;
    this.draw();
  }

  private acceptDrops(): void {
    const hover = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dragging', event.type === 'dragover');
      if (event.type === 'drop') this.add([...event.dataTransfer.files]);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const) document.addEventListener(type, hover);
  }

  private acceptText(): void {
    const addText = (text: string): void => {
      if (text.trim()) this.add([new File([text], `pasted-${this.lastId + 1}.txt`)], true);
    };
    const [dialog, area] = [byId<HTMLDialogElement>('paste-dialog'), byId<HTMLTextAreaElement>('pasted')];
    byId('paste').onclick = () => dialog.showModal();
    byId('paste-close').onclick = () => dialog.close();
    dialog.onsubmit = () => addText(area.value);
    document.addEventListener('paste', ({ target, clipboardData }) => {
      if (!clipboardData || (target instanceof Element && target.matches('input, textarea'))) return;
      if (clipboardData.files.length > 0 && !clipboardData.types.includes('text/plain'))
        this.add([...clipboardData.files]);
      else addText(clipboardData.getData('text/plain'));
    });
  }

  /** In the order of their names, after those that are there. They take the place of an example or an unreadable file. */
  private add(files: File[], isUnsaved: boolean = false): void {
    if (files.length === 0) return;
    const kept = this.isExample ? [] : this.entries.filter(({ preview }) => !(preview && 'failure' in preview));
    files.sort((a, b) => BY_NAME.compare(a.name, b.name));
    this.replace([...kept, ...files.map((file) => ({ id: ++this.lastId, file, isUnsaved }))]);
  }

  private replace(entries: Entry[]): void {
    this.entries = entries;
    this.isExample = false;
    this.draw();
    this.changed();
  }

  private card(entry: Entry, place: number): HTMLElement {
    const { entries } = this;
    const { file, preview } = entry;
    const role = roleOf(place, entries.length);
    const pattern = html('canvas', { role: 'img', 'aria-label': `The sparsity pattern of ${role}` });
    let facts = html('p', {}, 'Not read yet.') as HTMLElement;
    if (preview && 'failure' in preview) facts = html('p', { class: 'failure' }, preview.failure);
    else if (preview) {
      facts = describe(preview.inspection);
      // The blue half of the map: the fuller a cell, the stronger its colour.
      paint(pattern, { ...preview.inspection.pattern, range: [1.2, -2.8], colours: diverging() });
    }

    const others = entries.filter((other) => other !== entry);
    const tools = html(
      'div',
      { class: 'tools' },
      button('Remove', () => this.replace(others), { 'aria-label': `Remove ${role}` }),
    );
    if (place > 0) {
      const label = `Use as ${roleOf(place - 1, entries.length)}`;
      tools.append(button(label, () => this.replace(others.toSpliced(place - 1, 0, entry))));
    }
    if (entry.isUnsaved)
      tools.append(button('Save', () => download(file.name, file), { 'aria-label': `Save ${role}` }));
    tools.append(...this.variableControls(entry, place, role));
    const title = html('h2', {}, html('i', {}, role), ' ', html('span', {}, file.name));
    return html('li', {}, pattern, html('div', {}, title, facts, tools));
  }

  /** For a file of several arrays: a list of them, and a button that adds the next as a matrix of its own. */
  private variableControls(entry: Entry, place: number, role: string): HTMLElement[] {
    const names = entry.variables ?? [];
    if (names.length < 2) return [];
    const reading = (variable: string): Entry => ({ ...entry, id: ++this.lastId, variable, preview: undefined });
    const list = html(
      'select',
      { 'aria-label': `Variable for ${role}` },
      html('option', { value: '', hidden: true }, 'Variable…'),
      ...names.map((name) => new Option(name, name, false, name === entry.variable)),
    );
    list.onchange = () => this.replace(this.entries.with(place, reading(list.value)));
    const unused = names.find((name) => !this.entries.some((e) => e.file === entry.file && e.variable === name));
    if (!entry.variable || !unused || entry !== this.entries.at(-1)) return [list];
    return [list, button(`Add ${unused}`, () => this.replace([...this.entries, reading(unused)]))];
  }

  private draw(): void {
    const { length } = this.entries;
    const next =
      ['Drop A here, or A and B together', 'Drop B here, for a pencil'][length] ?? 'Drop another coefficient here';
    const drop = html('li', { class: 'drop' }, this.isExample ? 'Drop your own files here' : next);
    const list = byId('matrices');
    const focused = list.querySelector(':focus');
    list.replaceChildren(...this.entries.map((entry, place) => this.card(entry, place)), drop);
    if (!focused) return;
    const same = [...list.querySelectorAll<HTMLElement>('[aria-label]')].find((e) => e.ariaLabel === focused.ariaLabel);
    (same ?? byId('open')).focus();
  }
}
