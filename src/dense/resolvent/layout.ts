// A Schur form as the block substitutions read it, on the CPU and on a device.
import { type Complex, mul, ONE, scale, sub, ZERO } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/packed-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { inPass } from '../passes.js';
import type { ResolventForm } from './form.js';

/** For each pair of rows, its diagonal block of S − `shift` · T by rows, and then that of T. A row of padding is one of the identity. */
export function diagonalBlocks({ S, T, rows }: ResolventForm, shift: Complex = ZERO): Float64Array {
  const blocks = new Float64Array(8 * rows.length);
  for (let first = 0; first < rows.length; first += 2) {
    for (let cell = 0; cell < 4; cell++) {
      const [i, j] = [rows[first + (cell >> 1)], rows[first + (cell & 1)]];
      const unit = i === j ? ONE : ZERO;
      const [s, t] = i < 0 || j < 0 ? [scale(unit, -1), ZERO] : [S.get(i, j), T?.get(i, j) ?? unit];
      for (const [k, { re, im }] of [sub(s, mul(shift, t)), t].entries())
        blocks.set([re, im], 8 * (first + k) + 2 * cell);
    }
  }
  return blocks;
}

/** The real matrices of a form in the order of Horner's rule: Im T, Re T, Im S, Re S. Each is a view with gaps. */
export function termsOf({ S, T }: ResolventForm): Float64Array[] {
  return (T ? [T, S] : [S]).flatMap(({ field, data }) => (field === 'real' ? [data] : [data.subarray(1), data]));
}

export function entryCount(form: ResolventForm): number {
  return form.rows.length * (form.rows.length / 2 - 1) * termsOf(form).length;
}

/**
 * Writes the entries outside the diagonal blocks over zeros, as the solve with M or with Mᴴ reads them: for each pair of rows
 * in the order of the solve, and each term, the pair's two entries in each column whose unknown has been found.
 */
export function* packEntries(form: ResolventForm, adjoint: boolean, target: () => Float32Array | Float64Array): Steps {
  const { rows, S } = form;
  const [terms, blocks, width] = [termsOf(form), rows.length / 2, widthOf(S.field)];
  const [ownStep, knownStep] = adjoint ? [width * S.rows, width] : [width, width * S.rows];
  yield* inPass(blocks, 4 * blocks * terms.length, (from, to) => {
    const packed = target();
    for (let done = from, p = 2 * from * (from - 1) * terms.length; done < to; done++) {
      const own = 2 * (adjoint ? done : blocks - 1 - done);
      const known = adjoint ? 0 : own + 2;
      for (const term of terms) {
        for (let j = known; j < known + 2 * done; j++, p += 2) {
          if (rows[j] < 0) continue;
          packed[p] = term[rows[own] * ownStep + rows[j] * knownStep];
          if (rows[own + 1] >= 0) packed[p + 1] = term[rows[own + 1] * ownStep + rows[j] * knownStep];
        }
      }
    }
  });
}

/** The start vector in the form's rows. */
export function padStart({ rows }: ResolventForm, start: Float64Array): Float64Array {
  return Float64Array.from({ length: 2 * rows.length }, (_, p) =>
    rows[p >> 1] < 0 ? 0 : start[2 * rows[p >> 1] + (p & 1)],
  );
}
