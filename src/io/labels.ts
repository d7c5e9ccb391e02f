// The labels of a finite-element model's unknowns: a node and one of its degrees of freedom, written 10.2 as CalculiX
// does. Inside, a label is one number, its key, by which labels sort.
import { describe, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { fileError, type InputFile } from './input-file.js';
import { Lines } from './lines.js';
import { encodePieces } from './output.js';

/** Abaqus numbers its degrees of freedom up to about 30. */
export const MAX_DOF = 99;
/** The heading of a column of labels. */
export const LABEL_HEADING = 'node.dof';
const LABEL = /^\s*"?(-?\d{1,10})(?:\s*[.,;]\s*|\s+)(\d{1,2})"?[\s,;]*$/;

export const keyOf = (node: number, dof: number): number => node * (MAX_DOF + 1) + dof;

export const nodeOf = (key: number): number => Math.floor(key / (MAX_DOF + 1));

export function labelOf(key: number): string {
  const node = nodeOf(key);
  return `${node}.${key - keyOf(node, 0)}`;
}

/** A .dof file of CalculiX, which has the label of each row on a line. `order` is how many it must hold, if known. */
export function* readLabels(text: InputFile, order?: number): Steps<string[]> {
  const lines = new Lines(text);
  const labels: string[] = [];
  for (let line = yield* lines.next(); line !== undefined; line = yield* lines.next()) {
    const [, node, dof] = LABEL.exec(line) ?? [];
    if (!node) throw lines.error(`${describe(line.trim())} is not a node and a degree of freedom, such as 10.2.`);
    if (labels.push(labelOf(keyOf(Number(node), Number(dof)))) > (order ?? Number.POSITIVE_INFINITY)) break;
    yield;
  }
  if (order === undefined || labels.length === order) return labels;
  const found = labels.length > order ? `more than ${order}` : labels.length;
  const problem = `The file holds ${found} labels, but the matrices have ${order} rows. It is cut short, or belongs to another model.`;
  throw fileError(text.name, problem, 'invalid-input');
}

export function checkLabels(labels: unknown, rows: number): void {
  const isValid = (label: unknown): boolean => typeof label === 'string' && /^-?\d+\.\d+$/.test(label);
  if (labels === undefined || (Array.isArray(labels) && labels.length === rows && labels.every(isValid))) return;
  throw invalidInput(
    `labels must hold a string such as '10.2' for each of the ${rows} rows, but it is ${describe(labels)}.`,
  );
}

/** The bytes of a .dof file, in pieces. */
export const writeLabels = (labels: readonly string[]): Uint8Array[] =>
  encodePieces(labels.map((label) => `${label}\n`));
