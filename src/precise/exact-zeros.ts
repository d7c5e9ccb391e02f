// How many eigenvalues are exactly zero. No precision can tell a zero from a number that is smaller still, so this is
// settled in exact arithmetic, modulo a prime. A number that is not zero there is not zero. The converse fails only if
// the prime divides a coefficient of the characteristic polynomial, and callers also check that the value is tiny.
import type { Steps } from '../run/pacer.js';
import { everyNth, type Field, ZERO_SIZE } from './arithmetic.js';
import type { Exact, Rational } from './exact.js';
import { leftDivide } from './lu.js';
import { addMultiple, mapInSteps } from './vectors.js';

/** A prime of 96 bits with no special form. It is 3 modulo 4, so the numbers a + bi form a field. */
const PRIME = 61937508274619305827461930647n;

type Residue = readonly [re: bigint, im: bigint];

/** By Euclid's algorithm, with t·value ≡ r throughout. */
function invert(value: bigint): bigint {
  let [r, nextR, t, nextT] = [PRIME, ((value % PRIME) + PRIME) % PRIME, 0n, 1n];
  while (nextR !== 0n) [r, nextR, t, nextT] = [nextR, r % nextR, nextT, t - (r / nextR) * nextT];
  return t;
}

const modular: Field<Residue> = {
  zero: [0n, 0n],
  one: [1n, 0n],
  add: (a, b) => [(a[0] + b[0]) % PRIME, (a[1] + b[1]) % PRIME],
  sub: (a, b) => modular.add(a, modular.neg(b)),
  neg: (a) => [-a[0], -a[1]],
  mul: (a, b) => modular.addProduct(modular.zero, a, b),
  addProduct: (c, a, b) => [(c[0] + a[0] * b[0] - a[1] * b[1]) % PRIME, (c[1] + a[0] * b[1] + a[1] * b[0]) % PRIME],
  inverse: (a) => modular.mul([a[0], -a[1]], [invert(a[0] * a[0] + a[1] * a[1]), 0n]),
  size: (a) => (a[0] === 0n && a[1] === 0n ? ZERO_SIZE : 0),
  isPauseDue: /* @__PURE__ */ everyNth(1024),
};

function residues(matrix: Exact[][]): Steps<Residue[][]> {
  const inverses = new Map<bigint, bigint>();
  const residue = ({ num, den }: Rational): bigint => {
    const inverse = inverses.get(den) ?? invert(den);
    inverses.set(den, inverse);
    return (num * inverse) % PRIME;
  };
  return mapInSteps(matrix, (row) => row.map(({ re, im }): Residue => [residue(re), residue(im)]));
}

/** By similarities with elementary matrices. */
function* eliminateToHessenberg<T>(f: Field<T>, H: T[][]): Steps {
  for (let k = 1; k < H.length; k++) {
    const pivot = H.findIndex((row, i) => i >= k && f.size(row[k - 1]) > ZERO_SIZE);
    yield;
    if (pivot < 0) continue;
    [H[k], H[pivot]] = [H[pivot], H[k]];
    for (const row of H) [row[k], row[pivot]] = [row[pivot], row[k]];
    const inverse = f.inverse(H[k][k - 1]);
    for (let i = k + 1; i < H.length; i++) {
      const multiplier = f.mul(H[i][k - 1], inverse);
      if (f.size(multiplier) === ZERO_SIZE) continue;
      yield* addMultiple(f, H[i], f.neg(multiplier), H[k].slice(k - 1), k - 1);
      for (const row of H) row[k] = f.addProduct(row[k], multiplier, row[i]);
      yield;
    }
  }
}

/** det(λI − H), constant term first. Each leading minor is expanded along its last column. */
function* characteristicPolynomial<T>(f: Field<T>, H: T[][]): Steps<T[]> {
  const minors = [[f.one]];
  for (let k = 0; k < H.length; k++) {
    const next = [f.zero, ...minors[k]];
    for (let i = k, chain = f.neg(f.one); i >= 0 && f.size(chain) > ZERO_SIZE; i--) {
      yield* addMultiple(f, next, f.mul(chain, H[i][k]), minors[i]);
      if (i > 0) chain = f.mul(chain, H[i][i - 1]);
    }
    minors.push(next);
  }
  return minors[H.length];
}

/** The algebraic multiplicity of the eigenvalue 0, or nothing if B is singular. */
export function* countZeros(A: Exact[][], B?: Exact[][]): Steps<number | undefined> {
  const reduced = yield* residues(A);
  const H = B ? yield* leftDivide(modular, yield* residues(B), reduced) : reduced;
  if (!H) return undefined;
  yield* eliminateToHessenberg(modular, H);
  return (yield* characteristicPolynomial(modular, H)).findIndex((term) => modular.size(term) > ZERO_SIZE);
}
