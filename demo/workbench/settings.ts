// The controls that say what to find and how, and which of them apply to the problem.
import type { Range } from '../plot/axes.js';
import type { Enclosure } from '../plot/spectrum.js';
import { enable, field, numberField, offer, reveal, setField } from '../ui/controls.js';
import { isPolynomial } from './kinds.js';
import { hertzAt } from './modes.js';
import { type Problem, posedKind, rolesIn } from './problem.js';
import { printRange, type Settings } from './request.js';

/** A band in hertz needs ω² on the real axis. */
const hasBands = (problem: Problem): boolean =>
  problem.kind === 'structure' && !isPolynomial(problem.kind, rolesIn(problem));

/** To about three digits of the band's width. */
function inHertz({ re }: Enclosure): Range {
  const [low, high] = re.map(hertzAt);
  const digits = 3 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low)));
  return [low, high].map((end) => Number(end.toPrecision(Math.min(17, digits)))) as Range;
}

function fillIn(which: 'band' | 'region', region: Enclosure): void {
  if (which === 'band') setField('band', printRange(inHertz(region)));
  else for (const part of ['re', 'im'] as const) setField(part, printRange(region[part]));
}

/** Sets the controls to ask for all that is in the region: in hertz, if it is a band of a structure. */
export function askForRegion(problem: Problem, region: Enclosure): void {
  const which = hasBands(problem) && !region.im ? 'band' : 'region';
  setField('which', which);
  fillIn(which, region);
}

/** A region or a band that has no range yet starts as `visible`, the part of the plane that is in view. */
export function fitControls(problem: Problem, visible: Enclosure | undefined): void {
  const kind = posedKind(problem);
  offer('which', 'hertz', kind === 'structure');
  offer('which', 'band', hasBands(problem));
  const which = kind === 'singular' ? undefined : field<Settings['which']>('which');
  const isRegion = which === 'region' || which === 'band';
  if (isRegion && visible && !field(which === 'band' ? 'band' : 're')) fillIn(which, visible);

  const hasTarget = which !== undefined && !isRegion;
  reveal({
    ...{ which: kind !== 'singular', end: kind === 'singular', certify: kind !== 'singular' },
    ...{ target: hasTarget, hertz: hasTarget && kind === 'structure', count: !isRegion },
    ...{ re: which === 'region', im: which === 'region', band: which === 'band' },
    preconditioner: hasTarget && kind !== 'nonlinear',
    method: hasTarget && kind !== 'nonlinear',
  });
  if ((which ?? field('end')) === 'all') enable(['count', 'tol', 'certify', 'preconditioner', 'method'], false);
  else enable(['tol'], true);
  if (isPolynomial(kind, rolesIn(problem))) enable(['method'], false);
}

export const readSettings = (): Settings => ({
  ...{ which: field('which'), end: field('end'), target: field('target'), hertz: numberField('hertz') },
  ...{ re: field('re'), im: field('im'), band: field('band') },
  ...{ k: numberField('count'), tol: numberField('tol'), certify: field('certify') === 'yes' },
  ...{ method: field('method'), preconditioner: field('preconditioner'), backend: field('backend') },
});
