// Holds the problem that is on the page, and makes each change to it.
import { field, setField } from '../ui/controls.js';
import type { Example } from './examples.js';
import { namedVariables, placeRest, withArrivals } from './guess.js';
import type { Kind, Role } from './kinds.js';
import { EMPTY, type Entry, type Problem, type Reading, type Source, withKind, without, withRole } from './problem.js';
import { save } from './storage.js';

export interface Listener {
  /** The problem is to be drawn again. */
  shown(): void;
  /** The visitor has changed it, so it is to be solved again. */
  changed(): void;
}

export class Sources {
  problem: Problem = EMPTY;
  /** Files that came together with no role, and are placed once they have been read. */
  private arrivals: Entry[][] = [];
  private lastId: number = 0;

  constructor(private readonly listener: Listener) {}

  get isExample(): boolean {
    return field('example') !== '';
  }

  /** An example makes way for the visitor's first file. */
  get own(): Problem {
    return this.isExample ? EMPTY : this.problem;
  }

  get unplaced(): Entry[] {
    return this.arrivals.flat();
  }

  showExample({ kind, files, formulas }: Example): void {
    const entries = Object.entries(files()).map(([role, file]) => ({
      ...this.entry(file as File, 'generated'),
      role: role as Role,
      formula: formulas?.[role as Role],
    }));
    this.arrivals = [];
    this.show({ kind, entries });
  }

  /** As it was before a reload. */
  resume(problem: Problem): void {
    this.lastId = Math.max(this.lastId, ...problem.entries.map(({ id }) => id));
    this.show(problem);
  }

  /** One file may be given its role. Other roles are guessed. */
  add(files: File[], origin: Entry['origin'], role?: Role): void {
    if (files.length > 0)
      this.take(
        files.map((file) => this.entry(file, origin)),
        role,
      );
  }

  addText(text: string, role?: Role): void {
    if (text.trim()) this.add([new File([text], `pasted-${this.lastId + 1}.txt`)], 'text', role);
  }

  /** Another variable of the entry's file, beside it. */
  addVariable({ file, origin }: Entry, variable: string): void {
    this.take([{ ...this.entry(file, origin), variable }]);
  }

  setVariable(entry: Entry, variable: string): void {
    const { kind, entries } = without(this.problem, entry);
    const chosen = { ...entry, id: ++this.lastId, variable, clue: undefined, reading: undefined };
    this.change({ kind, entries: [...entries, chosen] });
  }

  setRole(entry: Entry, role: Role): void {
    this.change(placeRest(withRole(this.problem, entry, role)));
  }

  /** At each keystroke, so the cards stay as they are. The session solves when the formula is entered. */
  setFormula(entry: Entry, formula: string): void {
    entry.formula = formula;
    setField('example', '');
    save(this.problem);
  }

  setKind(kind: Kind): void {
    this.change(withKind(this.own, kind));
  }

  remove(entry: Entry): void {
    this.change(without(this.problem, entry));
  }

  clear(): void {
    this.arrivals = [];
    this.change(EMPTY);
  }

  /** Reads what is new, and gives the arrivals their roles. A change meanwhile must abort the signal. */
  async settle(read: (sources: Source[]) => Promise<Map<number, Reading>>, signal: AbortSignal): Promise<void> {
    const unread = (): boolean => [...this.problem.entries, ...this.unplaced].some(({ reading }) => !reading);
    while (unread()) {
      const all = [...this.problem.entries, ...this.unplaced];
      const readings = await read(all.map(({ id, file, variable }) => ({ id, file, variable })));
      signal.throwIfAborted();
      for (const entry of all) entry.reading ??= readings.get(entry.id);
      this.arrivals = this.arrivals.map((batch) => batch.flatMap((entry) => this.unpacked(entry)));
      if (!unread()) this.show(this.arrivals.splice(0).reduce(withArrivals, this.problem));
    }
  }

  /** A file whose variables are named as a problem stands for all of them. */
  private unpacked(entry: Entry): Entry[] {
    const names = entry.variable ? [] : namedVariables(entry.reading?.variables ?? []);
    return names.length > 0
      ? names.map((variable) => ({ ...this.entry(entry.file, entry.origin), variable }))
      : [entry];
  }

  private entry(file: File, origin: Entry['origin']): Entry {
    return { id: ++this.lastId, file, origin };
  }

  private take(entries: Entry[], role?: Role): void {
    const isPlaced = role && entries.length === 1;
    if (!isPlaced) this.arrivals.push(entries);
    this.change(isPlaced ? withRole(this.own, entries[0], role) : this.own);
  }

  private change(problem: Problem): void {
    setField('example', '');
    this.show(problem);
    this.listener.changed();
  }

  private show(problem: Problem): void {
    this.problem = problem;
    setField('kind', problem.kind);
    if (!this.isExample) save(problem);
    this.listener.shown();
  }
}
