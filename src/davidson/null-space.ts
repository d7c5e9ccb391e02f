// Keeps the search out of a known invariant subspace, typically the null space of A that edge elements have
// (Arbenz and Hochstenbach 2004, §5.1). The other eigenvectors are orthogonal to it in x*By, and so is the search
// space once each new vector has passed through I − Y(Y*BY)⁻¹Y*B. Y stays sparse, and Y*BY is factored once.

import type { Block, Form } from '../backend/workspace.js';
import { inverseOf } from '../factor/inverse.js';
import { complex, ONE } from '../matrix/complex.js';
import { sparseProduct } from '../matrix/products.js';
import { scaleLines, transposed } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Task } from '../problem/task.js';
import { invalidInput } from '../run/error.js';
import type { Constraint } from './search-space.js';

export async function nullSpaceConstraint(
  { problem, workspace, factors, monitor }: Task,
  given: SparseMatrix,
  form: Form,
): Promise<Constraint> {
  const R = problem.scaling.balance?.right;
  const Y = R
    ? await monitor.pacer.run(
        scaleLines(
          given,
          R.map((r) => 1 / r),
          new Float64Array(given.cols).fill(1),
        ),
      )
    : given;
  const starred = transposed(Y, form === 'sesquilinear');
  const { host, coefficients } = problem.form;
  const dual = problem.hasB ? sparseProduct(starred, coefficients[1]) : starred;
  const symmetry = form === 'bilinear' ? 'symmetric' : 'hermitian';
  const gram = await monitor.pacer.run(
    factors.factorizer.factor(host.heap, sparseProduct(dual, Y), symmetry, 'minimum-degree'),
  );
  const inverse = inverseOf(gram, host, monitor.pacer);
  if (gram.perturbedPivots > 0) {
    throw invalidInput('The columns Y of nullSpace make YᵀBY singular. They must be independent, and not isotropic.');
  }
  const [range, functionals] = [workspace.store(Y, 1), workspace.store(dual, 1)];
  return async (x: Block): Promise<void> => {
    const along = workspace.allocate(Y.cols, 2, x.field, x.precision);
    workspace.multiply(ONE, functionals, x, 0, along.columns(0));
    await inverse.apply(workspace, along.columns(0), along.columns(1));
    workspace.multiply(complex(-1), range, along.columns(1), 1, x);
    workspace.free(along);
  };
}
