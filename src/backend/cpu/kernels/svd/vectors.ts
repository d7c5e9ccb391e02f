// The singular vectors of a merged problem, and the residuals of finished ones.
import { axpy, normSquared } from '../dense/columns';
import { scaleParts } from '../dense/matrix';
import { scalar, setEntryBytes } from '../dense/scalar';
import { get, set } from '../dense/tridiagonal';

/**
 * Columns `from`, …, `to` − 1 of the vectors of diag(d) + e zᵀ, where e is the axis on which d is 0. V holds the gaps
 * dᵢ² − σⱼ² as dense/secular.ts leaves them. Before they are normalised, vᵢ = zᵢ / gapᵢ, uᵢ = dᵢvᵢ, and u is −1 on that axis.
 */
export function singularVectors(k: i32, d: usize, z: usize, axis: i32, U: usize, V: usize, from: i32, to: i32): void {
  setEntryBytes(8);
  for (let j = from; j < to; j++) {
    const u = U + 8 * j * (k + (k & 1));
    const v = V + 8 * j * (k + (k & 1));
    for (let p = 0; p < 8 * k; p += 16) {
      const entries = f64x2.div(v128.load(z + p), v128.load(v + p));
      v128.store(v + p, entries);
      v128.store(u + p, f64x2.mul(entries, v128.load(d + p)));
    }
    set(u, axis, -1);
    scaleParts(k, 1 / sqrt(normSquared(k, u)), u);
    scaleParts(k, 1 / sqrt(normSquared(k, v)), v);
  }
}

/** Raises each of the `norms` to ‖yⱼ − σⱼxⱼ‖, if that is more, for columns of `length` doubles. Y is destroyed. */
export function residualNorms(length: i32, cols: i32, Y: usize, values: usize, X: usize, norms: usize): void {
  setEntryBytes(8);
  for (let j = 0; j < cols; j++, X += 8 * length, Y += 8 * length) {
    axpy(length, scalar(-get(values, j)), X, Y);
    set(norms, j, max(get(norms, j), sqrt(normSquared(length, Y))));
  }
}
