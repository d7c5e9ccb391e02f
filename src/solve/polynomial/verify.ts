// Turns what the solver found into the caller's eigenpairs, each checked in f64 against the caller's own matrices. The
// working polynomial differs from them only by powers of two, which are undone here without rounding.
import { combineWith, norm } from '../../backend/blocks.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import type { Monitor } from '../../call/monitor.js';
import { weightColumns } from '../../davidson/polynomial/correction.js';
import type { RitzPair } from '../../davidson/polynomial/ritz.js';
import { abs, type Complex, complex, conj, sub } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { magnitudeOf, powersOf } from '../../problem/matrix-polynomial.js';
import { gather, type Pairs, type Verdict } from '../sparse/verify.js';
import type { PosedPolynomial } from './posing.js';

/** Two values this close to conjugate, relatively, are made exactly so if they still pass. */
const CONJUGATE = 1e-9;
/** Two pairs this near each other, in value relatively and in the angle of their vectors, come from one Jordan chain. */
const SAME_PAIR = 1e-4;

export async function verifyPolynomial(
  { input, polynomial, goal, unit, norms, D }: PosedPolynomial,
  host: CpuWorkspace,
  monitor: Monitor,
  found: { basis: Block; pairs: RitzPair[] },
): Promise<Verdict> {
  const { size, degree } = polynomial;
  const chosen = found.pairs.toSorted((a, b) => goal.compare(a.value, b.value)).slice(0, input.count);
  const isComplex = found.basis.field === 'complex' || chosen.some(({ vector }) => vector.field === 'complex');
  const scope = new Scope(host, isComplex ? 'complex' : 'real', 'wide');
  const { workspace } = scope;
  const [X, images, r] = [chosen.length, degree + 1, 1].map((cols) => scope.allocate(size, cols));
  const [scaling, inverse] = [D, D?.map((d) => 1 / d)].map(
    (d) => d && scope.upload(new PackedMatrix(size, 1, 'real', d)),
  );
  const passed: { value: Complex; error: number; column: number }[] = [];
  const failures: number[] = [];

  for (const { value, vector } of chosen) {
    await monitor.pacer.breathe();
    const x = X.columns(passed.length);
    combineWith(host, found.basis, vector, x);
    monitor.countMatvecs(polynomial.field, x);
    polynomial.applyTerms(host, x, images);
    if (scaling) workspace.scaleRows(scaling, x, x);
    const length = await norm(host, x);
    workspace.axpby(1 / length, x, 0, x);
    // A real polynomial's eigenvalues are real or come in conjugate pairs, whatever the arithmetic that found them.
    const mirrors =
      polynomial.field === 'real' && value.im !== 0 ? [complex(value.re), ...passed.map((p) => conj(p.value))] : [];
    const estimates = [...mirrors.filter((other) => abs(sub(other, value)) <= CONJUGATE * abs(value)), value];
    for (const estimate of estimates) {
      combineWith(host, images, weightColumns(powersOf(estimate, degree)), r);
      if (inverse) workspace.scaleRows(inverse, r, r);
      const residual = (await norm(host, r)) / length;
      const error = residual && residual / magnitudeOf(norms, estimate);
      if (input.tol === undefined ? residual <= (input.absTol as number) * polynomial.scales[0] : error <= input.tol) {
        passed.push({ value: estimate, error, column: passed.length });
        break;
      }
      if (estimate === value) failures.push(error);
    }
  }

  passed.sort((a, b) => goal.compare(a.value, b.value));
  const pairs = {
    values: passed.map(({ value }) => complex(value.re * unit + 0, value.im * unit + 0)),
    vectors: await monitor.pacer.run(gather(host, X, passed)),
    residuals: passed.map(({ error }) => error),
  };
  scope.release();
  return { pairs, failures };
}

/** Warns if two of the pairs are nearly one, as those of a Jordan chain are. Values much below `unit` count as zero. */
export function warnIfDefective({ values, vectors }: Pairs, unit: number, monitor: Monitor): void {
  const { rows, re, im } = vectors;
  const cosine = (i: number, j: number): number => {
    let [real, imaginary] = [0, 0];
    for (let p = i * rows, q = j * rows; p < (i + 1) * rows; p++, q++) {
      real += re[p] * re[q] + (im ? im[p] * im[q] : 0);
      if (im) imaginary += re[p] * im[q] - im[p] * re[q];
    }
    return Math.hypot(real, imaginary);
  };
  const isRepeated = (value: Complex, j: number): boolean =>
    values
      .slice(0, j)
      .some(
        (other, i) =>
          abs(sub(value, other)) <= SAME_PAIR * Math.max(abs(value), unit) && cosine(i, j) ** 2 >= 1 - SAME_PAIR ** 2,
      );
  if (!values.some(isRepeated)) return;
  monitor.warn(
    'near-defective',
    'Two eigenvalues nearly coincide and share their vector, so they are defective or nearly so: their error may be the square root of their backward error.',
  );
}
