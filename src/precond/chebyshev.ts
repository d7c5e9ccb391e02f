// K⁻¹ = R p(N) L, where the diagonal L and R give N = LMR a unit diagonal, and 1 − z p(z) is a Chebyshev polynomial
// that is small on N's spectrum. This is a polynomial in diag(M)⁻¹M times diag(M)⁻¹, so it is symmetric if M is, and
// Hermitian if M is and p is real.
import { randomize } from '../backend/blocks.js';
import { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Operator } from '../backend/operator.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Workspace } from '../backend/workspace.js';
import { schur, schurValues } from '../dense/projected.js';
import { abs, type Complex, complex, div, mul, ONE, scale, sub } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Pacer, Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import { inSlices } from '../run/slices.js';
import { type Ellipses, fitEllipses } from './ellipse.js';
import { columnwise, heldDiagonal, heldMatrix } from './held.js';
import { inverseDiagonal } from './jacobi.js';

const ARNOLDI_STEPS = 20;
/** Ritz values lie inside the spectrum's hull, and the polynomial grows fast outside its ellipse. */
const SAFETY = 1.1;
/** Eigenvalues up to this share of the largest may be left outside the ellipse, to the Krylov method. */
const MOST_LEFT_OUT = 0.25;
/** A polynomial is worth its products if it damps what is inside the ellipse this much. */
const USEFUL_DAMPING = 0.7;

function* withUnitDiagonal(M: SparseMatrix): Steps<{ N: SparseMatrix; left: PackedMatrix; right: PackedMatrix }> {
  const left = yield* inverseDiagonal(M);
  const right = left.clone();
  const { rowPtr, colIndex } = M;
  const [re, im] = [new Float64Array(M.nnz), M.im && new Float64Array(M.nnz)];
  yield* inSlices(M.rows, (from, to) => {
    for (let i = from; i < to; i++) {
      const root = Math.sqrt(abs(left.get(i)));
      left.set(i, 0, scale(left.get(i), 1 / root));
      right.set(i, 0, complex(root));
    }
  });
  yield* inSlices(M.rows, (from, to) => {
    for (let i = from; i < to; i++) {
      const factor = left.get(i);
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const entry = scale(mul(factor, complex(M.re[p], M.im?.[p])), right.get(colIndex[p]).re);
        re[p] = entry.re;
        if (im) im[p] = entry.im;
      }
    }
  });
  return { N: SparseMatrix.adopt(M.rows, M.cols, { rowPtr, colIndex, re, im }), left, right };
}

async function ritzValues(N: SparseMatrix, host: CpuWorkspace, pacer: Pacer): Promise<Complex[]> {
  const workspace: Workspace = new CpuWorkspace(host.heap);
  try {
    const scope = new Scope(workspace, N.isComplex ? 'complex' : 'real', 'wide');
    const steps = Math.min(ARNOLDI_STEPS, N.rows);
    const [V, H] = [scope.allocate(N.rows, steps + 1), scope.allocate(steps + 1, steps)];
    const orthonormalizer = new Orthonormalizer(scope, Math.sqrt(scope.roundoff));
    const stored = workspace.store(N, 1);
    randomize(workspace, V.columns(0), new Random());
    orthonormalizer.append(V, 0, scope.allocate(1));
    for (let j = 0; j < steps; j++) {
      await pacer.breathe();
      workspace.multiply(ONE, stored, V.columns(j), 0, V.columns(j + 1));
      orthonormalizer.append(V, j + 1, H.part(0, j, j + 2, 1));
    }
    // After an invariant subspace the columns are zero, and so are their Ritz values, which the fit leaves out.
    return schurValues(schur((await workspace.read(H.part(0, 0, steps, steps)))[0]));
  } finally {
    workspace.release();
  }
}

/** The ellipses that leave out the fewest small eigenvalues and are still useful. */
function ellipsesFor(values: Complex[], degree: number, isReal: boolean): Ellipses | undefined {
  const largest = Math.max(...values.map(abs));
  if (!(largest > 0)) return undefined;
  // On [ε, 1] a polynomial of degree m damps by about exp(−2m√ε), so it can do little below 1 / 2m².
  for (let share = 0.5 / (degree + 1) ** 2; share <= MOST_LEFT_OUT; share *= 2) {
    const points = values.filter((z) => abs(z) >= share * largest).flatMap((z) => [z, scale(z, SAFETY)]);
    const ellipses = fitEllipses(points, isReal);
    if (ellipses.factor ** (degree + 1) <= USEFUL_DAMPING) return ellipses;
  }
  return undefined;
}

/** `degree` products with M. Nothing if the spectrum surrounds the origin, where no such polynomial is small. */
export async function chebyshev(
  M: SparseMatrix,
  { degree, isHermitian }: { degree: number; isHermitian: boolean },
  host: CpuWorkspace,
  pacer: Pacer,
): Promise<Operator | undefined> {
  const { N, left, right } = await pacer.run(withUnitDiagonal(M));
  const ellipses = ellipsesFor(await ritzValues(N, host, pacer), degree, isHermitian || !M.isComplex);
  if (!ellipses) return undefined;
  const { centre, focus } = ellipses;
  const quarter = scale(mul(focus, focus), 0.25);
  const [multiply, scaleLeft, scaleRight] = [heldMatrix(N), heldDiagonal(left), heldDiagonal(right)];

  // Chebyshev iteration on Ny = Lx from y = 0, with residual r (Manteuffel 1977).
  return columnwise(left.field, (workspace, x, y, [r, step]) => {
    scaleLeft(workspace, x, r);
    workspace.axpby(div(ONE, centre), r, 0, step);
    workspace.copy(step, y);
    let alpha = div(complex(2), centre);
    for (let k = 0; k < degree; k++) {
      multiply(workspace, complex(-1), step, 1, r);
      alpha = div(ONE, sub(centre, mul(quarter, alpha)));
      workspace.axpby(alpha, r, sub(mul(centre, alpha), ONE), step);
      workspace.axpby(1, step, 1, y);
    }
    scaleRight(workspace, y, y);
  });
}
