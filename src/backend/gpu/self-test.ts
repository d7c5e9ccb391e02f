// Double-float arithmetic depends on roundings that WGSL does not promise. So each device runs the real kernels once,
// and the results are held against f64.
import { abs, add, type Complex, complex, div, mul, ONE, sub, ZERO } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { Random } from '../../run/random.js';
import { compileRecurrence } from '../recurrence.js';
import type { Workspace } from '../workspace.js';

const SIZE = 96;
/** For results of order 1. Double-float reaches 1e-14; with any error term lost, 1e-8. */
const TOLERANCE = 1e-12;

/** Runs y = Dx, s = yᵀx, z = sx + y and q = s / |s| through the sparse, reducing, combining and scalar kernels. */
export async function passesWideTest(workspace: Workspace): Promise<boolean> {
  const random = new Random();
  const draw = (): Complex[] => Array.from({ length: SIZE }, () => complex(random.next(), random.next()));
  const [d, x] = [draw(), draw()];
  const y = x.map((entry, i) => mul(d[i], entry));
  const s = y.reduce((sum, entry, i) => add(sum, mul(entry, x[i])), ZERO);
  const expected = [...y.map((entry, i) => add(mul(s, x[i]), entry)), s, div(s, complex(abs(s)))];

  const index = d.map((_, i) => i);
  const triplets = { row: index, col: index, re: d.map(({ re }) => re), im: d.map(({ im }) => im) };
  const D = workspace.store(SparseMatrix.fromTriplets(SIZE, SIZE, triplets), 1);
  const [X, Y, registers] = [SIZE, SIZE, 2].map((rows) => workspace.allocate(rows, 1, 'complex', 'wide'));
  const S = registers.part(0, 0, 1, 1);
  const packed = new PackedMatrix(SIZE, 1, 'complex', Float64Array.from(x.flatMap(({ re, im }) => [re, im])));
  workspace.write(X, packed);
  workspace.multiply(ONE, D, X, 0, Y);
  workspace.inner(Y, X, S, 'bilinear');
  workspace.combine(1, X, S, 1, Y);
  workspace.evaluate(compileRecurrence(['s', 'q'], 'q = s / abs(s)'), registers);

  const [z, scalars] = await workspace.read(Y, registers);
  return expected.every((value, i) => abs(sub(i < SIZE ? z.get(i) : scalars.get(i - SIZE), value)) <= TOLERANCE);
}
