// What the sparse factorisations and their solves share: the stored form of a factor, and entries of either field.
import { Doubles, Ints } from './arrays';
import { pack, real, swap } from './complex';

export const SYMMETRIC: i32 = 0;
export const HERMITIAN: i32 = 1;
export const GENERAL: i32 = 2;

/** The columns in a strip, except in the last of a panel. */
export const STRIP: i32 = 4;

/**
 * `pivots` consecutive columns of a unit lower triangular factor, whose entries lie in the same `size` rows. `values`
 * holds strips of columns, each row by row from its diagonal down, so that a solve reads one stream. The diagonal holds
 * D⁻¹. If D has 2 × 2 blocks (`paired`) it holds 1, and the strips are followed by D⁻¹[j, j], D⁻¹[j + 1, j] for each j.
 */
@unmanaged
export class Panel {
  pivots: i32;
  size: i32;
  index: Ints;
  values: usize;
  paired: i32;
}

// @inline
export function panelAt(panels: usize, i: i32): Panel {
  return changetype<Panel>(panels + offsetof<Panel>() * i);
}

/** The entries in the strips of a panel. */
// @inline
export function stripEntries(pivots: i32, size: i32): usize {
  return <usize>((pivots * (2 * size - pivots + 1)) >>> 1);
}

/** Compressed sparse rows. `im` is 0 for a real matrix. */
@unmanaged
export class Rows {
  start: Ints;
  column: Ints;
  re: Doubles;
  im: Doubles;

  // @inline
  entry(p: i32): v128 {
    return pack(this.re[p], changetype<usize>(this.im) ? this.im[p] : 0);
  }
}

/** An entry of 8 or 16 bytes, as a complex number. */
// @inline
export function loadEntry(address: usize, bytes: usize): v128 {
  return bytes === 16 ? v128.load(address) : v128.load64_zero(address);
}

// @inline
export function storeEntry(address: usize, bytes: usize, z: v128): void {
  if (bytes === 16) v128.store(address, z);
  else v128.store64_lane(address, z, 0);
}

/** An exclusive or with this conjugates, or does nothing. */
// @inline
export function conjugator(symmetry: i32): v128 {
  return pack(0, symmetry === HERMITIAN ? -0.0 : 0);
}

/** max(|Re z|, |Im z|). */
// @inline
export function magnitude(z: v128): f64 {
  const parts = f64x2.abs(z);
  return real(f64x2.pmax(parts, swap(parts)));
}
