// The controls that say what to find and how, and which of them apply to the problem.
import { enable, field, numberField, setField } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { isPolynomial } from './kinds.js';
import { type Problem, rolesIn } from './problem.js';
import type { Settings } from './request.js';

export function fitControls(problem: Problem): void {
  const isStructure = problem.kind === 'structure';
  if (!isStructure && field('which') === 'hertz') setField('which', 'target');
  byId('hertz').hidden = byId('near-hertz').hidden = byId<HTMLOptionElement>('near-hertz').disabled = !isStructure;
  const isSparse = field('which') !== 'all';
  enable(['hertz'], isStructure);
  enable(['count', 'tol', 'preconditioner'], isSparse);
  enable(['method'], isSparse && !isPolynomial(problem.kind, rolesIn(problem)));
}

export const readSettings = (): Settings => ({
  ...{ which: field('which'), target: field('target'), hertz: numberField('hertz') },
  ...{ k: numberField('count'), tol: numberField('tol') },
  ...{ method: field('method'), preconditioner: field('preconditioner'), backend: field('backend') },
});
