// From the caller's matrices to the balanced and scaled problem.

import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Monitor } from '../call/monitor.js';
import type { DeclaredStructure } from '../call/structure.js';
import { abs, type Complex, reciprocalPowerOfTwo, ZERO } from '../matrix/complex.js';
import { isLinearOperator } from '../matrix/linear-operator.js';
import type { Symmetry } from '../matrix/sparse-algebra.js';
import { identitySteps, largestModulus, norm1Steps } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { eachRange, moduliSums, type StencilLines } from '../matrix/stencil-lines.js';
import { transposedStencils } from '../matrix/stencils.js';
import { invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { type BalanceInput, balanced, findBalance, sumOfModuli } from './balance.js';
import { probeOperator } from './probe.js';
import { Problem, type Source, symmetryOfAll, type Term, weightedNorm } from './problem.js';
import type { End } from './selection.js';
import { type Functions, SplitForm } from './split-form.js';
import { compactStencils } from './stencil-form.js';
import { detectSymmetry, looksSemidefinite, structuredPart } from './structure.js';
import { scalingAt, tropicalRoots } from './tropical.js';

/** The caller's problem: A − λB with B perhaps left out, Σ λⁱAᵢ, or Σ fᵢ(λ)Aᵢ. */
export interface GivenProblem {
  kind: Problem['kind'];
  sources: Source[];
  functions?: Functions;
  size: number;
  /** Where in the spectrum the solve will look. */
  aim: Complex | End;
  structure: DeclaredStructure | undefined;
}

/**
 * 'none' is for a solver that must see the caller's own coordinates. 'steep' also allows a similarity past the range of
 * a double, which can take right vectors back to the caller, but nothing else.
 */
export type Balancing = 'none' | 'bounded' | 'steep';

/** A target this far below the least tropical root says nothing of the eigenvalues' size. */
const NEGLIGIBLE_TARGET = 1e-3;

const NO_SYMMETRY: Symmetry = { symmetric: false, hermitian: false };

const isSelfAdjoint = (terms: Term[]): boolean => Object.values(symmetryOfAll(terms)).some(Boolean);

function* measured(name: string, source: SparseMatrix, known?: Symmetry, norm?: number): Steps<Term> {
  return {
    name,
    source,
    norm: norm ?? (yield* norm1Steps(source)),
    symmetry: known ?? (yield* detectSymmetry(source)),
  };
}

/** A polynomial's iteration needs both kinds of stencil anyway, and they save the passes that measure its terms. */
function* linesOf({ sources, structure }: GivenProblem): Steps<StencilLines | undefined> {
  if (sources.length <= 2 || structure || !sources.every((source) => source instanceof SparseMatrix)) return undefined;
  const rows = yield* compactStencils(sources);
  return rows && { rows, columns: yield* transposedStencils(rows) };
}

/** Term i of `count`. A row and its column that differ in norm by more than rounding rule out any symmetry. */
function* measuredBy(lines: StencilLines, i: number, count: number): Steps<{ norm: number; symmetry?: Symmetry }> {
  const weights = Array.from({ length: count }, (_, t) => +(t === i));
  const [rows, columns] = [moduliSums(lines.rows, weights), moduliSums(lines.columns, weights)];
  const norm = yield* largestModulus(columns);
  let gap = 0;
  yield* eachRange(lines, (_first, _end, row, column) => {
    gap = Math.max(gap, Math.abs(rows[row] - columns[column]));
  });
  return { norm, symmetry: gap > Math.sqrt(Number.EPSILON) * norm ? NO_SYMMETRY : undefined };
}

async function termsOf(
  { kind, sources, size, structure }: GivenProblem,
  lines: StencilLines | undefined,
  host: CpuWorkspace,
  monitor: Monitor,
): Promise<Term[]> {
  const terms: Term[] = [];
  for (const [i, given] of sources.entries()) {
    const name = kind === 'pencil' ? 'AB'[i] : kind === 'nonlinear' ? `terms[${i}].matrix` : `A${i}`;
    const isDeclared = structure !== undefined && structure !== 'general';
    const source = isLinearOperator(given)
      ? { ...given, structure: structure ?? given.structure }
      : isDeclared
        ? await monitor.pacer.run(structuredPart(given, name, structure))
        : given;
    // One term with no symmetry settles it for all.
    const known = structure === 'general' || !isSelfAdjoint(terms) ? NO_SYMMETRY : undefined;
    const told = lines && (await monitor.pacer.run(measuredBy(lines, i, sources.length)));
    const term = await (source instanceof SparseMatrix
      ? monitor.pacer.run(measured(name, source, known ?? told?.symmetry, told?.norm))
      : probeOperator(source, name, host, monitor));
    if (!Number.isFinite(term.norm))
      throw invalidInput(`The norm of ${name} overflows. Divide it by a large constant.`);
    terms.push(term);
  }
  if (terms.length > 1 || kind === 'nonlinear') return terms;
  const source = await monitor.pacer.run(identitySteps(size));
  return [...terms, { name: 'B', source, norm: 1, symmetry: { symmetric: true, hermitian: true }, isIdentity: true }];
}

/** Each side of a pencil gets a norm near 1. A polynomial is scaled for the size of its target. Other functions keep their z. */
function scalesOf({ kind, aim, functions }: GivenProblem, norms: number[]): { unit: number; scales: number[] } {
  if (functions) {
    const factor = reciprocalPowerOfTwo(weightedNorm(norms, functions.at(functions.reference)));
    return { unit: 1, scales: norms.map(() => factor) };
  }
  if (norms.length > 2) {
    return scalingAt(norms, Math.max(abs(aim as Complex), NEGLIGIBLE_TARGET * (tropicalRoots(norms)[0] ?? 0)));
  }
  const [first, second] = norms.map(reciprocalPowerOfTwo);
  return { unit: second / first, scales: [first, kind === 'pencil' ? -second : second] };
}

function* hasRealSpectrum(terms: Term[], scales: number[]): Steps<boolean> {
  if (terms.length > 2 || !symmetryOfAll(terms).hermitian) return false;
  const { source, isIdentity } = terms[1];
  if (isIdentity || !(source instanceof SparseMatrix)) return true;
  return yield* looksSemidefinite(source, -Math.sign(scales[1]));
}

/** What a balance is found for: the matrices, or the moduli of the pencil that touches a nonlinear problem. */
function* balancedPart(
  { functions, aim }: GivenProblem,
  matrices: SparseMatrix[],
  norms: number[],
): Steps<Pick<BalanceInput, 'matrices' | 'norms' | 'aim'>> {
  if (!functions) return { matrices, norms, aim };
  const { reference } = functions;
  const weights = [functions.at(reference), functions.slopesAt(reference)];
  const moduli: SparseMatrix[] = [];
  for (const each of weights) moduli.push(yield* sumOfModuli(matrices, each.map(abs)));
  return { matrices: moduli, norms: weights.map((each) => weightedNorm(norms, each)), aim: ZERO };
}

export async function setUpProblem(
  given: GivenProblem,
  balancing: Balancing,
  host: CpuWorkspace,
  monitor: Monitor,
): Promise<Problem> {
  const { pacer } = monitor;
  const { size } = given;
  const lines = await pacer.run(linesOf(given));
  const own = await termsOf(given, lines, host, monitor);
  const hasEntries = own.every(({ source }) => source instanceof SparseMatrix);
  const empty = {
    rowPtr: new Int32Array(hasEntries ? 0 : size + 1),
    colIndex: new Int32Array(),
    re: new Float64Array(),
  };
  const entriesOf = ({ source }: Term): SparseMatrix =>
    source instanceof SparseMatrix ? source : SparseMatrix.adopt(size, size, empty);

  const [norms, sign] = [own.map(({ norm }) => norm), given.kind === 'pencil' ? 1 : -1];
  const balance =
    balancing !== 'none' && hasEntries && size > 0
      ? await pacer.run(
          findBalance({
            ...(await pacer.run(balancedPart(given, own.map(entriesOf), norms))),
            sign,
            isSelfAdjoint: isSelfAdjoint(own),
            mayBeSteep: balancing === 'steep',
          }),
        )
      : undefined;
  const terms: Term[] = [];
  for (const term of own) {
    if (!balance || (term.isIdentity && balance.isSimilarity)) {
      terms.push(term);
      continue;
    }
    // What passed for the rounding of a row with outsized entries may now prove to be an asymmetry.
    const matrix = await pacer.run(balanced(entriesOf(term), balance));
    terms.push(await pacer.run(measured(term.name, matrix, isSelfAdjoint(own) ? undefined : symmetryOfAll(own))));
  }
  const { unit, scales } = scalesOf(
    given,
    terms.map(({ norm }) => norm),
  );
  const form = await pacer.run(
    new SplitForm(terms.map(entriesOf), scales, host, given.functions).load(balance ? undefined : lines),
  );
  const givenNorms = own.map(({ norm }, i) => norm * Math.abs(scales[i]));
  return new Problem(
    given.kind,
    terms,
    form,
    { unit, balance, givenNorms, isStandard: given.kind === 'pencil' && given.sources.length === 1 },
    !given.functions && (await pacer.run(hasRealSpectrum(terms, scales))),
    monitor,
  );
}

/** The problem of a split form that is scaled already, such as a coarse level's. */
export function* problemOn(form: SplitForm, monitor: Monitor): Steps<Problem> {
  const terms: Term[] = [];
  for (const [i, A] of form.coefficients.entries()) terms.push(yield* measured(`A${i}`, A));
  return new Problem('polynomial', terms, form, { unit: 1, balance: undefined, givenNorms: [] }, false, monitor);
}
