// What a conformance case is given. A case runs twice, on the reference loops and on the workspace under test, and
// then every allocation is compared whole: the results, the inputs, and a margin around each that must stay as it was.
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';
import { SparseMatrix } from '../../../src/matrix/sparse-matrix.js';
import { Random } from '../../../src/run/random.js';
import { minus, modulus, number } from './reference.js';

export const FORMS = ['bilinear', 'sesquilinear'];

export class Rig {
  /** Each allocation, with the size below which its entries are compared absolutely. */
  allocations = [];
  random = new Random(7);

  /** `tolerances` has the relative error allowed in each precision. */
  constructor(ws, field, precision, tolerances) {
    Object.assign(this, { ws, field, precision, tolerances, tolerance: tolerances[precision] });
  }

  /** A number of the field, with parts between −size and size. */
  scalar(size = 1, field = this.field) {
    return number(size * this.random.next(), field === 'complex' ? size * this.random.next() : 0);
  }

  /** Its entries are random, unless `entry(i, j)` gives them. */
  matrix(rows, cols, entry = () => this.scalar(), field = this.field) {
    const matrix = new PackedMatrix(rows, cols, field);
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) matrix.set(i, j, entry(i, j));
    return matrix;
  }

  /** A view inside a larger allocation. `size` is that of its entries, both at the start and at the end. */
  block(rows, cols, { size = 1, entry, field = this.field, precision = this.precision } = {}) {
    const whole = this.ws.allocate(rows + 3, cols + 1, field, precision);
    this.ws.write(
      whole,
      this.matrix(rows + 3, cols + 1, () => this.scalar(size, field), field),
    );
    this.allocations.push({ whole, size, precision });
    const view = whole.part(1, 1, rows, cols);
    if (entry) this.ws.write(view, this.matrix(rows, cols, entry, field));
    return view;
  }

  /** A block that spoils whatever reads it. */
  poison(rows, cols, options = {}) {
    return this.block(rows, cols, { ...options, entry: () => number(Number.NaN, Number.NaN) });
  }

  /** Row i has `length(i)` entries in distinct columns, scaled so that its product with a block is about `size`. */
  sparse(rows, cols, length, { field = this.field, size = 1 } = {}) {
    const triplets = { row: [], col: [], re: [], im: [] };
    for (let i = 0; i < rows; i++) {
      const count = Math.min(cols, length(i));
      const start = Math.floor(Math.abs(this.random.next()) * cols);
      for (let k = 0; k < count; k++) {
        const { re, im } = this.scalar(size / Math.sqrt(count), field);
        triplets.row.push(i);
        triplets.col.push((start + k * Math.floor(cols / count)) % cols);
        triplets.re.push(re);
        triplets.im.push(im);
      }
    }
    return SparseMatrix.fromTriplets(rows, cols, triplets);
  }

  /** Throws unless the two agree, relative to the larger of `expected` and `size`. */
  expectClose(what, actual, expected, size = 0, tolerance = this.tolerance) {
    const allowed = tolerance * Math.max(size, modulus(expected));
    const agree = Number.isNaN(expected.re) ? Number.isNaN(actual.re) : modulus(minus(actual, expected)) <= allowed;
    if (!agree) throw new Error(`${what} is (${actual.re}, ${actual.im}), not (${expected.re}, ${expected.im}).`);
  }

  async expectSameAs(reference) {
    const [actual, expected] = await Promise.all(
      [this, reference].map(({ ws, allocations }) => ws.read(...allocations.map(({ whole }) => whole))),
    );
    this.allocations.forEach(({ size, precision }, k) => {
      const { rows, cols } = expected[k];
      const tolerance = Math.max(this.tolerance, this.tolerances[precision]);
      for (let j = 0; j < cols; j++) {
        for (let i = 0; i < rows; i++) {
          const what = `Entry (${i - 1}, ${j - 1}) of block ${k} (${rows - 3} × ${cols - 1})`;
          this.expectClose(what, actual[k].get(i, j), expected[k].get(i, j), size, tolerance);
        }
      }
    });
  }
}
