// Double-float arithmetic depends on roundings that WGSL does not promise, and a compiler may keep them in one kernel and
// not in the next. So each device runs once every kernel whose wide results are trusted, and they are held against f64.
import { abs, add, type Complex, complex, conj, div, mul, ONE, scale, sub, ZERO } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { Random } from '../../run/random.js';
import { compileRecurrence } from '../recurrence.js';
import type { Block, FusedSteps, StoredMatrix, Workspace } from '../workspace.js';
import { sumOnDevice } from './matrix-sum.js';

/** Enough rows for a sum to take two workgroups, and for a full row of a matrix to be long. */
const SIZE = 2048;
const MANY_SUMS = 65;
/** Relative to the largest entry of a result. Double-float reaches 1e-14; with any error term lost, 1e-8. */
const TOLERANCE = 1e-12;

/** A block of one column or one row, and what it should hold. */
type Check = [Block, Complex[]];

const dot = (x: Complex[], y: Complex[]): Complex => x.reduce((sum, entry, i) => add(sum, mul(entry, y[i])), ZERO);
const blended = (a: Complex, x: Complex[], b: Complex, y: Complex[]): Complex[] =>
  x.map((entry, i) => dot([a, b], [entry, y[i]]));
const packed = (values: Complex[], cols: number = 1): PackedMatrix =>
  new PackedMatrix(values.length / cols, cols, 'complex', Float64Array.from(values.flatMap(({ re, im }) => [re, im])));

class Trial {
  readonly checks: Check[] = [];
  private readonly random: Random = new Random();

  constructor(readonly workspace: Workspace) {}

  draw(count: number): Complex[] {
    return Array.from({ length: count }, () => complex(this.random.next(), this.random.next()));
  }

  block(values: Complex[], cols: number = 1): Block {
    const block = this.workspace.allocate(values.length / cols, cols, 'complex', 'wide');
    this.workspace.write(block, packed(values, cols));
    return block;
  }

  /** A block that starts with `values`, and should end with `expected`. */
  result(values: Complex[], expected: Complex[], cols: number = 1): Block {
    const block = this.block(values, cols);
    this.checks.push([block, expected]);
    return block;
  }
}

function tryLongVectors(trial: Trial): void {
  const { workspace } = trial;
  const [x, y, [a, b]] = [SIZE, SIZE, 2].map((count) => trial.draw(count));
  const [X, Y, A, B] = [x, y, [a], [b]].map((values) => trial.block(values));
  const fromY = (expected: Complex[]): Block => trial.result(y, expected);
  const squaredNorm = (z: Complex[]): Block => trial.result([ZERO], [dot(z.map(conj), z)]);
  const [mixed, stepped, left] = [blended(a, x, b, y), blended(a, x, ONE, y), blended(scale(a, -1), x, ONE, y)];
  const products = x.map((entry, i) => mul(entry, y[i]));

  workspace.copy(X, fromY(x.map((entry) => scale(entry, 0.3))), 0.3);
  workspace.axpby(A, X, B, fromY(mixed));
  workspace.scaleRows(X, Y, fromY(products));
  workspace.combine(1, X, A, 1, fromY(stepped));
  workspace.inner(X, Y, trial.result([ZERO], [dot(x, y)]), 'bilinear');
  workspace.advance(A, X, X, fromY(stepped), fromY(left), squaredNorm(left));
  (workspace.fused as FusedSteps).blend(A, [X, X], B, [fromY(mixed), fromY(mixed)], squaredNorm(mixed));
  // So many sums are no small step.
  const many = trial.draw(MANY_SUMS);
  const V = workspace.allocate(SIZE, MANY_SUMS, 'complex', 'wide');
  workspace.combine(1, X, trial.block(many, MANY_SUMS), 0, V);
  const product = dot(x, y);
  workspace.inner(
    V,
    Y,
    trial.result(
      many,
      many.map((entry) => mul(entry, product)),
    ),
    'bilinear',
  );

  // diag(x), with x as its first row too.
  const [index, entries] = [[...x.keys()], [...x, ...x.slice(1)]];
  const M = SparseMatrix.fromTriplets(SIZE, SIZE, {
    row: [...index.map(() => 0), ...index.slice(1)],
    col: [...index, ...index.slice(1)],
    re: entries.map(({ re }) => re),
    im: entries.map(({ im }) => im),
  });
  workspace.multiply(ONE, workspace.store(M, 1), Y, 0, fromY([dot(x, y), ...products.slice(1)]));
}

function tryScalars(trial: Trial): void {
  const { workspace } = trial;
  const [a, b, c, s] = trial.draw(4);
  const registers = trial.result([a, b], [div(mul(a, b), complex(abs(b))), b]);
  workspace.evaluate(compileRecurrence(['a', 'b'], 'a = a * b / abs(b)'), registers);

  const rotated = trial.result([a, b], [dot([c, s], [a, b]), sub(mul(c, b), mul(s, a))], 2);
  workspace.rotate(rotated, { planes: Int32Array.of(0, 1), factors: packed([c, s]) }, 'bilinear');
  workspace.backSubstitute(trial.block([a]), trial.block([b]), trial.result([ZERO], [div(b, a)]));
  const column = trial.result([a, b], [complex(Math.hypot(abs(a), abs(b))), ZERO]);
  workspace.leastSquaresStep(column, trial.block([c, s]), trial.block([ONE, ZERO]));

  const M = SparseMatrix.fromTriplets(1, 1, { row: [0], col: [0], re: [c.re], im: [c.im] });
  const sum = sumOnDevice(workspace, [M], [workspace.store(M, 1)], [a]) as StoredMatrix;
  workspace.multiply(ONE, sum, trial.block([b]), 0, trial.result([ZERO], [mul(mul(a, c), b)]));
}

export async function passesWideTest(workspace: Workspace): Promise<boolean> {
  const trial = new Trial(workspace);
  tryLongVectors(trial);
  tryScalars(trial);
  const results = await workspace.read(...trial.checks.map(([block]) => block));
  return trial.checks.every(([, expected], k) => {
    const allowed = TOLERANCE * Math.max(...expected.map(abs));
    return expected.every((value, i) => abs(sub(results[k].get(i), value)) <= allowed);
  });
}
