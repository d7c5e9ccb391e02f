// The coefficients of a matrix polynomial, each in compressed sparse rows: their weighted sum and their products.
import { Ints } from '../shared/arrays';
import { addProduct, cmul, conj, real } from '../shared/complex';
import { nextTask } from '../shared/threads';
import { get, put } from '../vector/scalar';

export { multiplyStencils } from './stencils';

@unmanaged
class Rows {
  isComplex: i32;
  rowPtr: Ints;
  colIndex: Ints;
  values: usize;
}

/** Rows in a task: their sums stay in the first cache while the terms are added one after another. */
const RUN: i32 = 256;

// @inline
function termAt(terms: Ints, t: i32): Rows {
  return changetype<Rows>(terms[t]);
}

/** sum ← sum + weight · term on a run of rows. False if the sum's pattern lacks an entry. Takes a constant `isComplex`. */
// @inline
function addRun(isComplex: bool, sum: Rows, term: Rows, weight: v128, first: i32, last: i32): bool {
  const entry: usize = isComplex ? 16 : 8;
  const isComplexTerm = isComplex && term.isComplex !== 0;
  const termEntry: usize = isComplexTerm ? 16 : 8;
  const columns = sum.colIndex;
  const termColumns = term.colIndex;
  const to = sum.values;
  const from = term.values;
  const factor = real(weight);
  if (!isComplex && changetype<usize>(columns) === changetype<usize>(termColumns)) {
    const end = 8 * <usize>sum.rowPtr[last];
    const both = f64x2.splat(factor);
    let p = 8 * <usize>sum.rowPtr[first];
    for (; p + 16 <= end; p += 16) v128.store(to + p, addProduct(v128.load(to + p), both, v128.load(from + p)));
    if (p < end) store<f64>(to + p, load<f64>(to + p) + factor * load<f64>(from + p));
    return true;
  }
  if (term.rowPtr[first] === term.rowPtr[last]) return true;
  for (let i = first; i < last; i++) {
    const rowEnd = sum.rowPtr[i + 1];
    for (let p = term.rowPtr[i], end = term.rowPtr[i + 1], q = sum.rowPtr[i]; p < end; p++) {
      const column = termColumns[p];
      while (q < rowEnd && columns[q] !== column) q++;
      if (q === rowEnd) return false;
      const at = to + entry * <usize>q;
      if (isComplex) {
        v128.store(at, f64x2.add(v128.load(at), cmul(weight, get(from + termEntry * <usize>p, isComplexTerm))));
      } else {
        store<f64>(at, load<f64>(at) + factor * load<f64>(from + 8 * <usize>p));
      }
    }
  }
  return true;
}

/** sum ← Σ weightsₜ · termsₜ, for complex weights. Sets the word `lacks` if a term has an entry outside the sum's pattern. */
export function assemble(
  _thread: i32,
  _threads: i32,
  size: i32,
  sumAt: usize,
  count: i32,
  termsAt: usize,
  weights: usize,
  lacks: usize,
): void {
  const sum = changetype<Rows>(sumAt);
  const entry: usize = sum.isComplex ? 16 : 8;
  // Sixteen runs at a time, so that the threads seldom meet at the counter.
  for (let start = 16 * RUN * nextTask(); start < size; start = 16 * RUN * nextTask()) {
    for (let first = start; first < min(size, start + 16 * RUN); first += RUN) {
      const last = min(size, first + RUN);
      const from = <usize>sum.rowPtr[first];
      memory.fill(sum.values + entry * from, 0, entry * (<usize>sum.rowPtr[last] - from));
      for (let t = 0; t < count; t++) {
        const term = termAt(changetype<Ints>(termsAt), t);
        const weight = v128.load(weights + 16 * <usize>t);
        const fits = sum.isComplex
          ? addRun(true, sum, term, weight, first, last)
          : addRun(false, sum, term, weight, first, last);
        if (!fits) store<i32>(lacks, 1);
      }
    }
  }
}

function realBothWays(size: i32, M: Rows, scale: f64, v: usize, w: usize, y: usize, z: usize): void {
  const rowPtr = M.rowPtr;
  let column = changetype<usize>(M.colIndex);
  const columns = column;
  let value = M.values;
  for (let i = 0; i < size; i++) {
    const along = scale * load<f64>(w + 8 * <usize>i);
    let sum: f64 = 0;
    for (const end = columns + 4 * <usize>rowPtr[i + 1]; column < end; column += 4, value += 8) {
      const j = 8 * <usize>load<u32>(column);
      const a = load<f64>(value);
      sum += a * load<f64>(v + j);
      store<f64>(z + j, load<f64>(z + j) + a * along);
    }
    store<f64>(y + 8 * <usize>i, scale * sum);
  }
}

function complexBothWays(size: i32, M: Rows, scale: f64, v: usize, w: usize, y: usize, z: usize): void {
  const isComplex = M.isComplex !== 0;
  const entry: usize = isComplex ? 16 : 8;
  const factor = f64x2.splat(scale);
  for (let i = 0; i < size; i++) {
    const along = f64x2.mul(factor, v128.load(w + 16 * <usize>i));
    let sum = f64x2.splat(0);
    for (let p = M.rowPtr[i], end = M.rowPtr[i + 1]; p < end; p++) {
      const j = 16 * <usize>M.colIndex[p];
      const a = get(M.values + entry * <usize>p, isComplex);
      if (isComplex) {
        sum = f64x2.add(sum, cmul(a, v128.load(v + j)));
        v128.store(z + j, f64x2.add(v128.load(z + j), cmul(conj(a), along)));
      } else {
        const both = f64x2.splat(real(a));
        sum = addProduct(sum, both, v128.load(v + j));
        v128.store(z + j, addProduct(v128.load(z + j), both, along));
      }
    }
    put(y + 16 * <usize>i, f64x2.mul(factor, sum), true);
  }
}

/**
 * Column t of Y ← sₜAₜv and of Z ← sₜAₜᴴw, in one pass over Aₜ and with no transposed copy of it. Rows scatter into Z, so
 * a thread takes a whole term.
 */
export function bothWays(
  _thread: i32,
  _threads: i32,
  isComplex: bool,
  size: i32,
  count: i32,
  termsAt: usize,
  scales: usize,
  v: usize,
  w: usize,
  Y: usize,
  Z: usize,
  stride: usize,
): void {
  for (let t = nextTask(); t < count; t = nextTask()) {
    const term = termAt(changetype<Ints>(termsAt), t);
    const scale = load<f64>(scales + 8 * <usize>t);
    const offset = stride * <usize>t;
    memory.fill(Z + offset, 0, (<usize>size) << (isComplex ? 4 : 3));
    if (isComplex) complexBothWays(size, term, scale, v, w, Y + offset, Z + offset);
    else realBothWays(size, term, scale, v, w, Y + offset, Z + offset);
  }
}
