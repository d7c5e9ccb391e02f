// Draws the equation, a slot for each of its matrices, and the files that have none.
import { diverging } from '../plot/colours.js';
import { paint } from '../plot/raster.js';
import { inPageWords } from '../run/wording.js';
import { button, byId, html } from '../ui/dom.js';
import { counted, formatCount } from '../ui/format.js';
import { download } from '../ui/share.js';
import { identityFile } from './examples.js';
import type { Inspection } from './inspect.js';
import { pickFor } from './intake.js';
import { equationOf, type Role, type Slot, typesetRole } from './kinds.js';
import type { PasteDialog } from './paste.js';
import { type Entry, holderOf, labelOf, offeredRoles, posedKind, rolesIn, slotsIn } from './problem.js';
import type { Sources } from './sources.js';

/** In bytes and rows: more would hold up the page while it was laid out or written. */
const MOST_EDITED = 20_000;
const MOST_IDENTITY = 100_000;

const GUESSES = {
  name: 'guessed from its name',
  structure: 'guessed from its structure',
  vacancy: 'guessed because the slot was free',
};

function describe({ rows, cols, entries, structure }: Inspection): HTMLElement {
  const share = Number(((100 * entries) / (rows * cols || 1)).toPrecision(2));
  const shape = `${formatCount(rows)} × ${formatCount(cols)}, ${structure}`;
  return html('p', {}, shape, html('br'), `${counted(entries, 'nonzero')} (${share}%)`);
}

export class Slots {
  /** The names of each file's arrays, so that their list keeps the focus while another is read. */
  private readonly variables: WeakMap<File, string[]> = new WeakMap();

  constructor(
    private readonly sources: Sources,
    private readonly paste: PasteDialog,
  ) {}

  draw(): void {
    const { problem, isExample, unplaced } = this.sources;
    this.drawEquation();
    const slots = slotsIn(problem);
    const cards = slots.flatMap((slot) => {
      const holder = holderOf(problem, slot.role);
      return holder ? this.card(holder, slot) : isExample ? [] : this.vacancy(slot);
    });
    const undecided = problem.entries.filter(({ role }) => !role).map((entry) => this.card(entry));
    const setAside = problem.entries
      .filter(({ role }) => role && slots.every((slot) => slot.role !== role))
      .map((entry) => this.card(entry));
    const notes = isExample
      ? ['Drop your own files here']
      : unplaced.map((entry) => `${labelOf(entry)} is not read yet.`);

    const list = byId('matrices');
    const focused = list.querySelector(':focus');
    list.replaceChildren(
      ...undecided,
      ...cards,
      ...setAside,
      ...notes.map((note) => html('li', { class: 'drop' }, note)),
    );
    if (!focused) return;
    const same = [...list.querySelectorAll<HTMLElement>('[aria-label]')].find((e) => e.ariaLabel === focused.ariaLabel);
    (same ?? byId('open')).focus();
  }

  private drawEquation(): void {
    const { problem } = this.sources;
    const formulaOf = (role: Role): string | undefined => holderOf(problem, role)?.formula;
    [byId('equation').textContent, byId('meaning').textContent] = equationOf(
      posedKind(problem),
      rolesIn(problem),
      formulaOf,
    );
  }

  private vacancy({ role, meaning, isOptional }: Slot): HTMLElement {
    const { sources } = this;
    const name = typesetRole(role);
    const tools = html(
      'div',
      { class: 'tools' },
      button('Open…', () => pickFor(sources, role), { 'aria-label': `Open a file for ${name}` }),
      button('Paste…', () => this.paste.open(role), { 'aria-label': `Paste ${name}` }),
    );
    const [first] = slotsIn(sources.problem);
    const order = holderOf(sources.problem, first.role)?.reading?.inspection?.rows;
    if (order && order <= MOST_IDENTITY && (!isOptional || sources.problem.kind === 'nonlinear')) {
      const fill = (): void => sources.add([identityFile(order)], 'generated', role);
      tools.append(button('Identity', fill, { 'aria-label': `Identity as ${name}` }));
    }
    const title = html('h2', {}, html('i', {}, name), ' ', html('small', {}, meaning + (isOptional ? ', if any' : '')));
    return html(
      'li',
      { class: 'drop', 'data-role': role },
      html('div', {}, title, html('p', {}, 'Drop a file here.'), tools),
    );
  }

  /** Without a slot, the entry waits for a role or is set aside. */
  private card(entry: Entry, slot?: Slot): HTMLElement {
    const { role, clue, reading } = entry;
    const name = slot ? typesetRole(slot.role) : labelOf(entry);
    const pattern = html('canvas', { role: 'img', 'aria-label': `The sparsity pattern of ${name}` });
    let facts = html('p', {}, 'Not read yet.') as HTMLElement;
    if (reading?.failure) facts = html('p', { class: 'failure' }, inPageWords(reading.failure));
    else if (reading?.inspection) {
      facts = describe(reading.inspection);
      facts.append(...reading.warnings.map((warning) => html('span', { class: 'assumed' }, inPageWords(warning))));
      // The blue half of the map: the fuller a cell, the stronger its colour.
      paint(pattern, { ...reading.inspection.pattern, range: [1.2, -2.8], colours: diverging() });
    }
    const title = html('h2', {}, html('i', {}, slot ? name : role ? '–' : '?'), ' ', html('span', {}, labelOf(entry)));
    let standing = role ? 'Set aside: this kind of problem has no slot for it.' : 'Which matrix is this?';
    if (slot) {
      const isGuess = clue && this.sources.problem.kind !== 'matrix';
      standing = `${slot.meaning[0].toUpperCase()}${slot.meaning.slice(1)}${isGuess ? `, ${GUESSES[clue]}` : ''}.`;
    }
    const isTerm = slot && this.sources.problem.kind === 'nonlinear';
    const part = isTerm ? this.formulaControl(entry, name) : html('p', { class: 'standing' }, standing);
    const tools = html(
      'div',
      { class: 'tools' },
      ...(isTerm ? [] : this.roleControls(entry)),
      ...this.fileControls(entry, name),
    );
    return html(
      'li',
      slot ? { 'data-role': slot.role } : { class: role ? 'aside' : 'undecided' },
      pattern,
      html('div', {}, title, part, facts, tools),
    );
  }

  /** It belongs to the form of the problem, whose session dims the results while it is edited, and then solves. */
  private formulaControl(entry: Entry, name: string): HTMLElement {
    const { sources } = this;
    const input = html('input', {
      ...{ name: 'formula', form: 'problem', value: entry.formula ?? '', placeholder: 'exp(-z)' },
      ...{ 'aria-label': `Formula of ${name}`, autocomplete: 'off', autocapitalize: 'off', spellcheck: false },
    });
    input.oninput = () => {
      sources.setFormula(entry, input.value);
      this.drawEquation();
    };
    // An example that was edited is the visitor's own problem, and so gains a slot for another term.
    if (sources.isExample) input.onchange = () => setTimeout(() => this.draw());
    return html('label', { class: 'formula' }, html('span', { class: 'math' }, 'f(z) ='), input);
  }

  /** Buttons that answer the question, or a list by which to change the answer. */
  private roleControls(entry: Entry): HTMLElement[] {
    const { sources } = this;
    const roles = offeredRoles(sources.problem);
    if (!entry.role) {
      const labelFor = (role: Role): string =>
        `${holderOf(sources.problem, role) ? 'Replace' : 'Use as'} ${typesetRole(role)}`;
      return roles.map((role) => button(labelFor(role), () => sources.setRole(entry, role), { value: role }));
    }
    const list = html(
      'select',
      { 'aria-label': `Role of ${labelOf(entry)}` },
      html('option', { value: '', hidden: true }, 'Use as…'),
      ...roles.map((role) => new Option(`As ${typesetRole(role)}`, role, false, role === entry.role)),
    );
    list.onchange = () => sources.setRole(entry, list.value as Role);
    return [list];
  }

  private fileControls(entry: Entry, name: string): HTMLElement[] {
    const { file, origin } = entry;
    const labelled = (verb: string, act: () => void): HTMLElement =>
      button(verb, act, { 'aria-label': `${verb} ${name}` });
    return [
      ...this.variableControls(entry, name),
      ...(origin === 'text' && entry.role && file.size <= MOST_EDITED
        ? [labelled('Edit', () => void this.paste.edit(entry))]
        : []),
      ...(origin === 'file' ? [] : [labelled('Save', () => download(file.name, file))]),
      labelled('Remove', () => this.sources.remove(entry)),
    ];
  }

  /** For a file of several arrays: a list of them, and a button that adds the next as a matrix of its own. */
  private variableControls(entry: Entry, name: string): HTMLElement[] {
    const { sources } = this;
    const siblings = sources.problem.entries.filter(({ file }) => file === entry.file);
    const listed = entry.reading?.variables.map((variable) => variable.name);
    if (listed) this.variables.set(entry.file, listed);
    const variables = this.variables.get(entry.file) ?? [];
    if (variables.length < 2) return [];
    const list = html(
      'select',
      { 'aria-label': `Variable for ${name}` },
      html('option', { value: '', hidden: true }, 'Variable…'),
      ...variables.map((variable) => new Option(variable, variable, false, variable === entry.variable)),
    );
    list.onchange = () => sources.setVariable(entry, list.value);
    const unused = variables.find((variable) => siblings.every((sibling) => sibling.variable !== variable));
    if (!entry.variable || !unused || entry !== siblings.at(-1)) return [list];
    return [list, button(`Add ${unused}`, () => sources.addVariable(entry, unused))];
  }
}
