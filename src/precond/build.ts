// Builds a preconditioner from the entries of T(σ), or from a caller's operator. Complete factors are `Factors`' own.

import { callerOperator, type Operator } from '../backend/operator.js';
import type { Factorization } from '../factor/factorization.js';
import { ilu0, ilut, incompleteLdl } from '../factor/incomplete.js';
import { inverseOf } from '../factor/inverse.js';
import type { Complex, ComplexVector } from '../matrix/complex.js';
import type { LinearOperator } from '../matrix/linear-operator.js';
import { declaredSymmetry, isLinearOperator } from '../matrix/linear-operator.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Balance } from '../problem/problem.js';
import type { Task } from '../problem/task.js';
import { chebyshev } from './chebyshev.js';
import { blockJacobi, jacobi } from './jacobi.js';
import { multigridAt } from './multigrid/multigrid.js';
import { isUseful, WeakCycle } from './multigrid/trial.js';
import { onMeshes } from './on-meshes.js';
import type { InexactChoice } from './options.js';
import type { Preconditioner } from './preconditioner.js';
import { sweptIlu } from './swept-ilu.js';

const DEFAULTS = { dropTolerance: 1e-3, blockSize: 8, degree: 4, sweeps: 3 };

/** Nothing for 'none'. `isDefinite` asks for a definite one, where there is a choice. */
export async function buildPreconditioner(
  task: Task,
  choice: InexactChoice,
  shift: Complex,
  isDefinite: boolean = false,
): Promise<Preconditioner | undefined> {
  const { problem, factors, monitor } = task;
  const [{ host, scales }, { pacer }] = [problem.form, monitor];
  const named = (name: string, operator: Operator, free = (): void => {}): Preconditioner =>
    monitor.counted(name, { ...operator, symmetry: factors.symmetryAt(shift), free });
  if (isLinearOperator(choice)) {
    // It inverts the caller's T(τ), which is this problem's divided by the first scale.
    const operator = callerOperator(balancedInverse(choice, problem.scaling.balance), 'preconditioner', 1 / scales[0]);
    const { balance } = problem.scaling;
    const symmetry = declaredSymmetry(balance?.left === balance?.right ? choice : { ...choice, structure: 'general' });
    return { ...named('operator', operator), symmetry };
  }
  if (choice.type === 'none') return undefined;
  if (choice.type === 'schwarz') return onMeshes(task, choice, shift);
  if (choice.type === 'multigrid') {
    const cycle = await multigridAt(task, choice, shift, isDefinite);
    if (isDefinite || (await isUseful(task, cycle, shift))) return named('multigrid', cycle, cycle.free);
    cycle.free();
    throw new WeakCycle();
  }

  const M = await factors.entriesAt(shift);
  if (choice.type === 'block-jacobi') {
    return named('block-jacobi', await pacer.run(blockJacobi(M, choice.blockSize ?? DEFAULTS.blockSize)));
  }
  if (choice.type === 'ilu0') {
    const operator = withoutFill(task, M, choice.sweeps);
    return named('ilu0', operator, operator.free);
  }
  if (choice.type === 'ilut') {
    const { dropTolerance = DEFAULTS.dropTolerance, maxFill, ordering, balanced } = choice;
    const [options, symmetry] = [{ dropTolerance, maxFill, ordering }, factors.kindAt(shift)];
    const incomplete = await pacer.run(
      symmetry === 'general'
        ? ilut(host.heap, M, options)
        : incompleteLdl(host.heap, M, { ...options, symmetry, balanced }),
    );
    return named('ilut', inverseOf(incomplete, host, pacer), () => incomplete.free());
  }
  if (choice.type === 'chebyshev') {
    const options = { degree: choice.degree ?? DEFAULTS.degree, isHermitian: factors.symmetryAt(shift).hermitian };
    const operator = await chebyshev(M, options, host, pacer);
    if (operator) return named('chebyshev', operator);
    monitor.warn(
      'preconditioner-fallback',
      "The spectrum of A − target·B surrounds the origin, where a Chebyshev polynomial cannot help, so 'jacobi' took its place. Try 'ilut' or 'direct'.",
    );
  }
  return named('jacobi', await pacer.run(jacobi(M)));
}

/** R⁻¹K⁻¹L⁻¹, for a caller's K⁻¹. */
function balancedInverse(inverse: LinearOperator, balance: Balance | undefined): LinearOperator {
  if (!balance) return inverse;
  const divide = ({ re, im }: ComplexVector, d: Float64Array): void => {
    for (let i = 0; i < d.length; i++) [re[i], im[i]] = [re[i] / d[i], im[i] / d[i]];
  };
  const between =
    (apply: LinearOperator['apply'], before: Float64Array, after: Float64Array): LinearOperator['apply'] =>
    async (x, y) => {
      divide(x, before);
      await apply(x, y);
      divide(y, after);
    };
  const { left, right } = balance;
  return {
    ...inverse,
    blockSize: 1,
    apply: between(inverse.apply, left, right),
    applyAdjoint: inverse.applyAdjoint && between(inverse.applyAdjoint, right, left),
  };
}

/** ILU(0): by sweeps on a device or if their number is given, else by substitution. Each is built on first use. */
function withoutFill(
  { problem, monitor }: Task,
  M: SparseMatrix,
  sweeps: number | undefined,
): Operator & { free(): void } {
  const [{ host }, { pacer }] = [problem.form, monitor];
  let swept: Operator | undefined;
  let factors: Factorization | undefined;
  const apply: Operator['apply'] = async (workspace, X, Y) => {
    if (sweeps === undefined && workspace.name === 'cpu') {
      factors ??= await pacer.run(ilu0(host.heap, M));
      return inverseOf(factors, host, pacer).apply(workspace, X, Y);
    }
    swept ??= await pacer.run(sweptIlu(M, sweeps ?? DEFAULTS.sweeps));
    return swept.apply(workspace, X, Y);
  };
  return { field: M.isComplex ? 'complex' : 'real', isResident: true, apply, free: () => factors?.free() };
}
