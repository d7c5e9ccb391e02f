// ILU(0) on overlapping subdomains, a subdomain a task. Row i of the factors is stored divided by its pivot, so that
//
//   forward   yᵢ = bᵢ/pivotᵢ − Σ lᵢⱼyⱼ          backward   zᵢ = yᵢ − Σ uᵢⱼzⱼ
//
// and no entry depends on the scale of its row. An entry is a local column and an f32 value (two if complex): the
// sweeps are bound by memory, and a preconditioner needs no more digits. In a subdomain's segment of entries, L fills
// upward from the start and U downward from the end, so both sweeps read ascending addresses, and each row meets the
// unknown that was computed last at its very end.
import { Ints } from '../shared/arrays';
import { cmul, imag, pack, real } from '../shared/complex';
import { nextTask } from '../shared/threads';
import { get, modulus, put, quotient } from '../vector/scalar';

@unmanaged
class Factors {
  isComplex: i32;
  /** For each subdomain and one more: its first local row, and its first entry. */
  firstRow: Ints;
  firstEntry: Ints;
  /** For each local row: the unknown g, or ~g in the overlap; the end of its entries of L; and of U. */
  unknowns: Ints;
  lowerEnd: Ints;
  upperEnd: Ints;
  /** 1/pivot, in f64. */
  inverses: usize;
  entries: usize;
}

/** A pivot below this share of its row is replaced by the largest entry of the row, which bounds the factors. */
const SMALL_PIVOT: f64 = 1e-6;

// @inline
function unknownOf(marked: i32): i32 {
  return marked ^ (marked >> 31);
}

// @inline
function valueAt(at: usize, isComplex: bool): v128 {
  return f64x2.promote_low_f32x4(isComplex ? v128.load64_zero(at, 4) : v128.load32_zero(at, 4));
}

// @inline
function times(a: v128, b: v128, isComplex: bool): v128 {
  return isComplex ? cmul(a, b) : f64x2.mul(a, b);
}

// @inline
function setValue(at: usize, z: v128, isComplex: bool): void {
  store<f32>(at, <f32>real(z), 4);
  if (isComplex) store<f32>(at, <f32>imag(z), 8);
}

/** `local` holds 1 + the local number of each unknown of this subdomain, else 0. Takes a constant `isComplex`. */
// @inline
function factorSubdomain(
  isComplex: bool,
  factors: Factors,
  s: i32,
  rowPtr: Ints,
  colIndex: Ints,
  values: usize,
  local: Ints,
  work: usize,
): void {
  const first = factors.firstRow[s];
  const size = factors.firstRow[s + 1] - first;
  const unknowns = factors.unknowns.from(first);
  const upperEnd = factors.upperEnd.from(first);
  const entries = factors.entries;
  const width: usize = isComplex ? 12 : 8;
  const scalar: usize = isComplex ? 16 : 8;
  let lower = factors.firstEntry[s];
  let upper = factors.firstEntry[s + 1];
  for (let i = 0; i < size; i++) {
    const g = unknownOf(unknowns[i]);
    const lowerStart = lower;
    upperEnd[i] = upper;
    // Updates that fall outside the row's pattern land in `work` too, but are overwritten before anything reads them.
    v128.store(work + 16 * <usize>i, pack(0, 0));
    let largest: f64 = 0;
    for (let p = rowPtr[g], end = rowPtr[g + 1]; p < end; p++) {
      const j = local[colIndex[p]] - 1;
      const a = get(values + scalar * <usize>p, isComplex);
      const magnitude = abs(real(a)) + abs(imag(a));
      if (magnitude > largest) largest = magnitude;
      if (j < 0) continue;
      v128.store(work + 16 * <usize>j, a);
      if (j === i) continue;
      const place = j < i ? lower++ : --upper;
      store<i32>(entries + width * <usize>place, j);
    }
    for (let p = lowerStart; p < lower; p++) {
      const k = load<i32>(entries + width * <usize>p);
      const factor = v128.load(work + 16 * <usize>k);
      for (let q = upperEnd[k + 1], end = upperEnd[k]; q < end; q++) {
        const at = entries + width * <usize>q;
        const to = work + 16 * <usize>load<i32>(at);
        v128.store(to, f64x2.sub(v128.load(to), times(factor, valueAt(at, isComplex), isComplex)));
      }
    }
    let pivot = v128.load(work + 16 * <usize>i);
    if (!((isComplex ? modulus(pivot) : abs(real(pivot))) > SMALL_PIVOT * largest)) {
      pivot = pack(largest > 0 ? largest : 1, 0);
    }
    const inverse = isComplex ? quotient(pack(1, 0), pivot) : pack(1 / real(pivot), 0);
    put(factors.inverses + scalar * <usize>(first + i), inverse, isComplex);
    for (let side = 0; side < 2; side++) {
      for (let p = side ? upper : lowerStart, end = side ? upperEnd[i] : lower; p < end; p++) {
        const at = entries + width * <usize>p;
        setValue(at, times(inverse, v128.load(work + 16 * <usize>load<i32>(at)), isComplex), isComplex);
      }
    }
    factors.lowerEnd[first + i] = lower;
  }
}

/** Factors the subdomains from `from` to before `to`. Each thread has `stride` bytes of `work`, and `order` zeros of `maps`. */
export function factor(
  thread: i32,
  _threads: i32,
  factorsAt: usize,
  from: i32,
  to: i32,
  rowPtr: usize,
  colIndex: usize,
  values: usize,
  order: i32,
  maps: usize,
  work: usize,
  stride: usize,
): void {
  const factors = changetype<Factors>(factorsAt);
  const local = changetype<Ints>(maps).from(thread * order);
  const own = work + stride * <usize>thread;
  const rows = changetype<Ints>(rowPtr);
  const columns = changetype<Ints>(colIndex);
  for (let s = from + nextTask(); s < to; s = from + nextTask()) {
    const first = factors.firstRow[s];
    const end = factors.firstRow[s + 1];
    for (let i = first; i < end; i++) local[unknownOf(factors.unknowns[i])] = i - first + 1;
    if (factors.isComplex) factorSubdomain(true, factors, s, rows, columns, values, local, own);
    else factorSubdomain(false, factors, s, rows, columns, values, local, own);
    for (let i = first; i < end; i++) local[unknownOf(factors.unknowns[i])] = 0;
  }
}

function solveReal(factors: Factors, s: i32, x: usize, adds: bool, y: usize, work: usize): void {
  const first = factors.firstRow[s];
  const size = factors.firstRow[s + 1] - first;
  const unknowns = factors.unknowns.from(first);
  const lowerEnd = factors.lowerEnd.from(first);
  const upperEnd = factors.upperEnd.from(first);
  const inverses = factors.inverses + 8 * <usize>first;
  const entries = factors.entries;
  let at = entries + 8 * <usize>factors.firstEntry[s];
  for (let i = 0; i < size; i++) {
    let sum = load<f64>(inverses + 8 * <usize>i) * load<f64>(x + 8 * <usize>unknownOf(unknowns[i]));
    for (const end = entries + 8 * <usize>lowerEnd[i]; at < end; at += 8) {
      sum -= <f64>load<f32>(at, 4) * load<f64>(work + 8 * <usize>load<u32>(at));
    }
    store<f64>(work + 8 * <usize>i, sum);
  }
  at = entries + 8 * <usize>upperEnd[size - 1];
  for (let i = size - 1; i >= 0; i--) {
    let sum = load<f64>(work + 8 * <usize>i);
    for (const end = entries + 8 * <usize>upperEnd[i]; at < end; at += 8) {
      sum -= <f64>load<f32>(at, 4) * load<f64>(work + 8 * <usize>load<u32>(at));
    }
    store<f64>(work + 8 * <usize>i, sum);
    const g = unknowns[i];
    if (g >= 0) store<f64>(y + 8 * <usize>g, adds ? load<f64>(y + 8 * <usize>g) + sum : sum);
  }
}

/** sum − Σ entry · work[column] over a row. */
// @inline
function eliminate(isComplex: bool, sum: v128, at: usize, end: usize, work: usize): v128 {
  for (; at < end; at += isComplex ? 12 : 8) {
    const z = v128.load(work + 16 * <usize>load<u32>(at));
    sum = f64x2.sub(sum, isComplex ? cmul(valueAt(at, true), z) : f64x2.mul(f64x2.splat(<f64>load<f32>(at, 4)), z));
  }
  return sum;
}

/** For a complex vector. Takes a constant `isComplex`, the field of the factors. */
// @inline
function solveComplex(isComplex: bool, factors: Factors, s: i32, x: usize, adds: bool, y: usize, work: usize): void {
  const first = factors.firstRow[s];
  const size = factors.firstRow[s + 1] - first;
  const width: usize = isComplex ? 12 : 8;
  const entries = factors.entries;
  let at = entries + width * <usize>factors.firstEntry[s];
  for (let i = 0; i < size; i++) {
    const inverse = get(factors.inverses + (isComplex ? 16 : 8) * <usize>(first + i), isComplex);
    const b = cmul(inverse, v128.load(x + 16 * <usize>unknownOf(factors.unknowns[first + i])));
    const end = entries + width * <usize>factors.lowerEnd[first + i];
    v128.store(work + 16 * <usize>i, eliminate(isComplex, b, at, end, work));
    at = end;
  }
  at = entries + width * <usize>factors.upperEnd[first + size - 1];
  for (let i = size - 1; i >= 0; i--) {
    const end = entries + width * <usize>factors.upperEnd[first + i];
    const z = eliminate(isComplex, v128.load(work + 16 * <usize>i), at, end, work);
    at = end;
    v128.store(work + 16 * <usize>i, z);
    const g = factors.unknowns[first + i];
    if (g >= 0) v128.store(y + 16 * <usize>g, adds ? f64x2.add(v128.load(y + 16 * <usize>g), z) : z);
  }
}

/** y ← Σ (R⁰)ᵀ(LU)⁻¹Rᵟx over `count` subdomains, none of them empty; or with `adds`, y plus that. */
export function solve(
  thread: i32,
  _threads: i32,
  factorsAt: usize,
  count: i32,
  complexX: bool,
  x: usize,
  adds: bool,
  y: usize,
  work: usize,
  stride: usize,
): void {
  const factors = changetype<Factors>(factorsAt);
  const own = work + stride * <usize>thread;
  for (let s = nextTask(); s < count; s = nextTask()) {
    if (factors.isComplex) solveComplex(true, factors, s, x, adds, y, own);
    else if (complexX) solveComplex(false, factors, s, x, adds, y, own);
    else solveReal(factors, s, x, adds, y, own);
  }
}
