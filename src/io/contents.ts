// What a file holds, and the choice of one matrix where it holds several.

import type { Warning } from '../call/result.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { describe } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { fileError } from './input-file.js';

/** A numeric array in a file. Its entries are not looked at until it is read. */
export interface Variable {
  name: string;
  shape: number[];
  read(): Steps<Matrix>;
}

/** How a list of entries names its unknowns: by the keys of their labels (see labels.ts), or by index. */
export type Numbering =
  | { keys: Float64Array }
  | {
      base: 0 | 1;
      /** Whether unknowns with no entries may follow the last. */
      isOpen: boolean;
      /** Whether the base is 1 only because no index is 0. */
      mayStartAt0: boolean;
    };

/** The one matrix that a format holds, or its named variables. */
export type Contents = { format: string; warnings?: Warning[]; numbering?: Numbering } & (
  | { read(): Steps<Matrix> }
  | { variables: Variable[] }
);

const MAX_LISTED = 20;

function list(variables: Variable[]): string {
  const shown = variables.slice(0, MAX_LISTED).map(({ name, shape }) => `${name} (${shape.join(' × ') || 'scalar'})`);
  return shown.join(', ') + (variables.length > MAX_LISTED ? ` and ${variables.length - MAX_LISTED} more` : '');
}

/** Without a name, takes the only variable, or else the only one that is more than a scalar or a vector. */
export function chooseVariable(file: string, variables: Variable[], wanted?: string): Variable {
  if (variables.length === 0) throw fileError(file, 'The file holds no numeric array.', 'unsupported');
  const named = variables.findLast(({ name }) => name === wanted);
  if (named) return named;
  // A struct or a cell array is named by the start of its members' names.
  const candidates = variables.filter(
    ({ name }) => wanted === undefined || (name.startsWith(wanted) && /[.({]/.test(name[wanted.length])),
  );
  if (candidates.length === 0) {
    const problem = `There is no numeric variable ${describe(wanted)}. The file holds ${list(variables)}.`;
    throw fileError(file, problem, 'invalid-input');
  }
  const matrices = candidates.filter(({ shape }) => shape.filter((side) => side > 1).length > 1);
  if (candidates.length === 1) return candidates[0];
  if (matrices.length === 1) return matrices[0];
  const problem = `The file holds several variables: ${list(candidates)}. Choose one with the variable option.`;
  throw fileError(file, problem, 'invalid-input');
}
