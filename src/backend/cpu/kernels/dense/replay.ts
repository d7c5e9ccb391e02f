// Rotations of adjacent columns are recorded in a log, and replayed later on one cache-sized strip at a time.
// Without fused multiply-add that runs at the speed of GEMM, with half the flops of multiplying by their product.

import { conj } from '../shared/complex';
import { crossed, turnComplex, turnReal } from './columns';
import { nextPart } from './parts';
import { setRotation } from './scalar';

/** A record holds s (16 bytes), c (8) and the first of the two columns (4). */
export const RECORD: i32 = 32;
/** The bytes of each column that a strip holds. */
const STRIP: i32 = 256;

/** Appends to a log, and returns its new end. */
export function record(end: usize, column: i32, c: f64, s: v128): usize {
  v128.store(end, s);
  store<f64>(end, c, 16);
  store<i32>(end, column, 24);
  return end + RECORD;
}

/** Makes a record's rotation the current one, and returns its column. */
export function recall(at: usize): i32 {
  setRotation(load<f64>(at, 16), v128.load(at));
  return load<i32>(at, 24);
}

function replayOnStrip(log: usize, count: i32, strip: usize, bytes: i32): void {
  for (; count > 0; count--, log += RECORD) {
    const s = v128.load64_splat(log);
    const c = v128.load64_splat(log, 16);
    let x = strip + load<i32>(log, 24) * STRIP;
    const end = x + bytes;
    if (load<f64>(log, 8) === 0) {
      for (; x < end; x += 64) {
        turnReal(x, x + STRIP, c, s);
        turnReal(x + 16, x + STRIP + 16, c, s);
        turnReal(x + 32, x + STRIP + 32, c, s);
        turnReal(x + 48, x + STRIP + 48, c, s);
      }
    } else {
      for (const cross = crossed(v128.load(log)); x < end; x += 32) {
        turnComplex(x, x + STRIP, c, s, cross);
        turnComplex(x + 16, x + STRIP + 16, c, s, cross);
      }
    }
  }
}

/** Copies `count` entries between two strided places, conjugating them. */
function copyConjugates(entry: i32, count: i32, from: usize, fromStep: i32, to: usize, toStep: i32): void {
  if (entry === 16) for (; count > 0; count--, from += fromStep, to += toStep) v128.store(to, conj(v128.load(from)));
  else for (; count > 0; count--, from += fromStep, to += toStep) store<f64>(to, load<f64>(from));
}

function copyBytes(bytes: i32, from: usize, to: usize): void {
  let done = 0;
  for (; done + 16 <= bytes; done += 16) v128.store(to + done, v128.load(from + done));
  if (done < bytes) store<f64>(to + done, load<f64>(from + done));
}

/**
 * With G the product of the logged rotations, of order `order`: M ← M G, where M has `length` rows, or if `onRows`
 * M ← Gᴴ M, where M has `length` columns. `work` holds 256 · order bytes for each thread.
 */
export function replay(
  thread: i32,
  threads: i32,
  entry: i32,
  log: usize,
  count: i32,
  order: i32,
  M: usize,
  ld: i32,
  length: i32,
  onRows: i32,
  work: usize,
): void {
  const strip = work + thread * order * STRIP;
  const stride = ld * entry;
  const height = STRIP / entry;
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    const last = (length * (part + 1)) / threads;
    for (let first = (length * part) / threads; first < last; first += height) {
      const taken = min(height, last - first);
      const start = M + first * (onRows ? stride : entry);
      if (onRows) {
        for (let i = 0; i < taken; i++)
          copyConjugates(entry, order, start + i * stride, entry, strip + i * entry, STRIP);
      } else for (let j = 0; j < order; j++) copyBytes(taken * entry, start + j * stride, strip + j * STRIP);
      replayOnStrip(log, count, strip, taken * entry);
      if (onRows) {
        for (let i = 0; i < taken; i++)
          copyConjugates(entry, order, strip + i * entry, STRIP, start + i * stride, entry);
      } else for (let j = 0; j < order; j++) copyBytes(taken * entry, strip + j * STRIP, start + j * stride);
    }
  }
}
