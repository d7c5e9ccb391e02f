// The Workspace as plain loops over { re, im } objects, written from the interface's formulas. It shares no arithmetic
// with the library. It has no `evaluate`: recurrences are held against closed forms.
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';

export const number = (re, im = 0) => ({ re, im });
export const plus = (a, b) => number(a.re + b.re, a.im + b.im);
export const minus = (a, b) => number(a.re - b.re, a.im - b.im);
export const times = (a, b) => number(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const conjugate = (a) => number(a.re, -a.im);
export const modulus = (a) => Math.hypot(a.re, a.im);

export function over(a, b) {
  return modulus(b) === 0 ? number(0) : times(times(a, conjugate(b)), number(1 / (b.re ** 2 + b.im ** 2)));
}

export function sum(count, term) {
  let total = number(0);
  for (let k = 0; k < count; k++) total = plus(total, term(k));
  return total;
}

const star = (a, form) => (form === 'sesquilinear' ? conjugate(a) : a);

/** coefficient · value(), where the host's zero reads nothing. */
function scaled(coefficient, value) {
  if (coefficient instanceof PlainBlock) return times(coefficient.get(0, 0), value());
  const a = typeof coefficient === 'number' ? number(coefficient) : coefficient;
  return modulus(a) === 0 ? number(0) : times(a, value());
}

function rotatePair(c, s, x, y, form) {
  return [plus(times(c, x), times(s, y)), minus(times(star(c, form), y), times(star(s, form), x))];
}

class PlainBlock {
  constructor(storage, row, col, rows, cols) {
    Object.assign(this, { storage, row, col, rows, cols, field: storage.field });
  }
  part(row, col, rows, cols) {
    return new PlainBlock(this.storage, this.row + row, this.col + col, rows, cols);
  }
  columns(first, count = 1) {
    return this.part(0, first, this.rows, count);
  }
  get(i, j = 0) {
    return this.storage.get(this.row + i, this.col + j);
  }
  set(i, j, value) {
    this.storage.set(this.row + i, this.col + j, value);
  }
  /** Every entry is computed before any is changed. */
  fill(entry) {
    const values = new PackedMatrix(this.rows, this.cols, this.field);
    for (let j = 0; j < this.cols; j++) for (let i = 0; i < this.rows; i++) values.set(i, j, entry(i, j));
    this.storage.place(this.row, this.col, values);
  }
}

export class ReferenceWorkspace {
  allocate(rows, cols, field) {
    return new PlainBlock(new PackedMatrix(rows, cols, field), 0, 0, rows, cols);
  }
  free() {}
  store(matrix, scale) {
    return { ...matrix.toTriplets(), scale };
  }
  write(target, values) {
    target.fill((i, j) => values.get(i, j));
  }
  async read(...blocks) {
    return blocks.map(({ storage, row, col, rows, cols }) => storage.part(row, col, rows, cols));
  }

  copy(X, Y, scale = 1) {
    Y.fill((i, j) => times(number(scale), X.get(i, j)));
  }
  split(Z, re, im) {
    re.fill((i, j) => number(Z.get(i, j).re));
    im.fill((i, j) => number(Z.get(i, j).im));
  }
  axpby(a, X, b, Y) {
    Y.fill((i, j) =>
      plus(
        scaled(a, () => X.get(i, j)),
        scaled(b, () => Y.get(i, j)),
      ),
    );
  }
  advance(alpha, p, q, x, r, normSquared) {
    x.fill((i) =>
      plus(
        x.get(i),
        scaled(alpha, () => p.get(i)),
      ),
    );
    r.fill((i) =>
      minus(
        r.get(i),
        scaled(alpha, () => q.get(i)),
      ),
    );
    this.inner(r, r, normSquared, 'sesquilinear');
  }
  scaleRows(d, X, Y) {
    Y.fill((i, j) => times(d.get(i), X.get(i, j)));
  }
  multiply(alpha, { row, col, re, im, scale }, X, beta, Y) {
    const product = this.allocate(Y.rows, Y.cols, Y.field);
    for (let j = 0; j < Y.cols; j++) {
      for (let p = 0; p < row.length; p++) {
        const term = times(number(scale * re[p], scale * (im?.[p] ?? 0)), X.get(col[p], j));
        product.set(row[p], j, plus(product.get(row[p], j), term));
      }
    }
    this.axpby(alpha, product, beta, Y);
  }

  inner(V, W, C, form) {
    C.fill((k, j) => sum(V.rows, (i) => times(star(V.get(i, k), form), W.get(i, j))));
  }
  combine(alpha, V, C, beta, W) {
    const product = this.allocate(W.rows, W.cols, W.field);
    product.fill((i, j) => sum(V.cols, (k) => times(V.get(i, k), C.get(k, j))));
    this.axpby(alpha, product, beta, W);
  }
  orthogonalize(V, dual, W, H, form) {
    const C = this.allocate(H.rows, H.cols, H.field);
    for (const kept of [0, 1]) {
      this.inner(dual, W, C, form);
      this.combine(-1, V, C, 1, W);
      this.axpby(1, C, kept, H);
    }
  }
  transform(V, C) {
    this.combine(1, V, C, 0, V.columns(0, C.cols));
  }

  rotate(X, { planes, factors }, form) {
    for (let k = 0; k < factors.cols; k++) {
      const [p, q] = [planes[2 * k], planes[2 * k + 1]];
      for (let i = 0; i < X.rows; i++) {
        const [x, y] = rotatePair(factors.get(0, k), factors.get(1, k), X.get(i, p), X.get(i, q), form);
        X.set(i, p, x);
        X.set(i, q, y);
      }
    }
  }
  leastSquaresStep(column, givens, g) {
    const apply = (vector, k) => {
      const [x, y] = rotatePair(givens.get(0, k), givens.get(1, k), vector.get(k), vector.get(k + 1), 'sesquilinear');
      vector.set(k, 0, x);
      vector.set(k + 1, 0, y);
    };
    const j = column.rows - 2;
    for (let k = 0; k < j; k++) apply(column, k);
    const size = number(Math.hypot(modulus(column.get(j)), modulus(column.get(j + 1))));
    givens.set(0, j, over(conjugate(column.get(j)), size));
    givens.set(1, j, size.re === 0 ? number(-1) : over(conjugate(column.get(j + 1)), size));
    apply(column, j);
    column.set(j + 1, 0, number(0));
    g.set(j + 1, 0, number(0));
    apply(g, j);
  }
  backSubstitute(R, g, y) {
    for (let i = R.rows - 1; i >= 0; i--) {
      const known = sum(R.rows - 1 - i, (k) => times(R.get(i, i + 1 + k), y.get(i + 1 + k)));
      y.set(i, 0, over(minus(g.get(i), known), R.get(i, i)));
    }
  }
}
