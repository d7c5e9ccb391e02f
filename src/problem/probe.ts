// What can be learnt of a caller's operator by applying it: its size in norm, whether its claims hold, and
// at a product for each column, its entries.

import { innerProducts, randomize } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { callerOperator } from '../backend/operator.js';
import { Scope } from '../backend/scope.js';
import type { Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { abs, conj, ONE, reciprocalPowerOfTwo, sub } from '../matrix/complex.js';
import { declaredSymmetry, type LinearOperator } from '../matrix/linear-operator.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { transposeSteps } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { invalidInput } from '../run/error.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import type { Source, Term } from './problem.js';

/** Applications spent on an operator: two random vectors, two steps of the power method, and one column. */
const PROBE_APPLICATIONS = 5;
/** x*Ay and y*Ax differ by about ‖Ay‖ for an operator that is not self-adjoint, and by rounding for one that is. */
const ASYMMETRY = 1e-6;

/** The median of the positive ones among up to a thousand evenly spaced of `count` values, or 0. */
export function medianOf(count: number, value: (i: number) => number): number {
  const stride = Math.ceil(count / 1000);
  const sample = Float64Array.from({ length: count && Math.ceil(count / stride) }, (_, i) => value(stride * i));
  const positive = sample.filter((entry) => entry > 0).sort();
  return positive[positive.length >> 1] ?? 0;
}

/** ‖x‖₁, and the position of the largest entry. */
function* measure(x: PackedMatrix): Steps<{ sum: number; peak: number }> {
  let [sum, peak, largest] = [0, 0, 0];
  yield* inSteps(x.rows, (start, end) => {
    for (let i = start; i < end; i++) {
      const size = abs(x.get(i));
      sum += size;
      if (size > largest) [largest, peak] = [size, i];
    }
  });
  return { sum, peak };
}

export async function probeOperator(
  source: LinearOperator,
  name: string,
  host: Workspace,
  monitor: Monitor,
): Promise<Term> {
  const { pacer } = monitor;
  const operator = callerOperator(source, name, 1);
  const scope = new Scope(host, operator.field, 'wide');
  const [X, Y] = [scope.allocate(source.size, 2), scope.allocate(source.size, 2)];
  const [x, y] = [X.columns(0), Y.columns(0)];
  const random = new Random();
  let norm = 0;
  /** Raises the bound ‖A‖₁ ≥ ‖Ax‖₁/‖x‖₁ by the first columns. */
  const bound = async (): Promise<{ sum: number; peak: number }> => {
    const [given, image] = await host.read(x, y);
    const [before, after] = [await pacer.run(measure(given)), await pacer.run(measure(image))];
    if (before.sum > 0) norm = Math.max(norm, after.sum / before.sum);
    return after;
  };

  for (const j of [0, 1]) {
    await pacer.breathe();
    randomize(host, X.columns(j), random);
  }
  await pacer.breathe();
  await operator.apply(host, X, Y);
  let image = await bound();
  const [rough] = await host.read(y);
  const typicalRow = 2 * medianOf(source.size, (i) => abs(rough.get(i)));
  const symmetry = declaredSymmetry(source);
  if (symmetry.symmetric || symmetry.hermitian) {
    const G = await innerProducts(host, X, Y, 'bilinear');
    const mirror = symmetry.symmetric ? G.get(1, 0) : conj(G.get(1, 0));
    if (abs(sub(G.get(0, 1), mirror)) > (ASYMMETRY * image.sum) / Math.sqrt(source.size)) {
      throw invalidInput(`${name} declares the structure '${source.structure}', but does not have it.`);
    }
  }
  for (let step = 0; step < 2; step++) {
    host.copy(y, x, reciprocalPowerOfTwo(image.sum));
    await operator.apply(host, x, y);
    image = await bound();
  }
  // The power method has gathered on the heaviest columns.
  const unit = new PackedMatrix(source.size, 1, operator.field);
  unit.set(image.peak, 0, ONE);
  host.write(x, unit);
  await operator.apply(host, x, y);
  await bound();
  scope.release();
  if (name === 'A') monitor.countMatvecs(operator.field, { cols: PROBE_APPLICATIONS, field: operator.field });
  return { name, source, norm, symmetry, typicalRow };
}

/** An operator with more entries than this is not stored. */
const MOST_PROBED_ENTRIES = 2e7;
const MOST_PROBED_COLUMNS = 64;

async function entriesOf(
  source: LinearOperator,
  name: string,
  host: CpuWorkspace,
  monitor: Monitor,
): Promise<SparseMatrix | undefined> {
  const { size } = source;
  const operator = callerOperator(source, name, 1);
  const [{ field }, width] = [operator, Math.min(source.blockSize ?? 1, MOST_PROBED_COLUMNS)];
  const x = host.allocate(size, width, field, 'wide');
  const [rowPtr, colIndex, re, im]: number[][] = [[0], [], [], []];
  for (let j = 0; j < size && re.length <= MOST_PROBED_ENTRIES; j++) {
    if (j % width === 0) {
      const units = new PackedMatrix(size, Math.min(width, size - j), field);
      for (let c = 0; c < units.cols; c++) units.set(j + c, c, ONE);
      const X = x.columns(0, units.cols);
      host.write(X, units);
      await operator.apply(host, X, X);
      if (name === 'A') monitor.countMatvecs(field, X);
    }
    const column = host.view(x, j % width);
    for (let i = 0; i < size; i++) {
      const real = column[field === 'complex' ? 2 * i : i];
      const imaginary = field === 'complex' ? column[2 * i + 1] : 0;
      if (real === 0 && imaginary === 0) continue;
      colIndex.push(i);
      re.push(real);
      im.push(imaginary);
    }
    rowPtr.push(re.length);
  }
  host.free(x);
  if (re.length > MOST_PROBED_ENTRIES) return undefined;
  return monitor.pacer.run(transposeSteps(SparseMatrix.fromCSR(size, size, { rowPtr, colIndex, re, im }), false));
}

/** A and B by their entries, or nothing if they have too many. */
export async function probeEntries(
  sources: readonly Source[],
  host: CpuWorkspace,
  monitor: Monitor,
): Promise<SparseMatrix[] | undefined> {
  const matrices: SparseMatrix[] = [];
  for (const [i, source] of sources.entries()) {
    const matrix = source instanceof SparseMatrix ? source : await entriesOf(source, 'AB'[i], host, monitor);
    if (!matrix) return undefined;
    matrices.push(matrix);
  }
  return matrices;
}
