// Modes that cross the axis and return between −p and p, which counts at 0 and ±p cannot see.
//
// To first order a mode moves along the line μⱼ + pCⱼⱼ, and cannot return. Another mode pushes it off that line by at
// most |p|g, where g² = |CᵢⱼCⱼᵢ|, and by about (pg)²/d while their lines are d apart. A mode whose pushes add up to
// less than its line's distance from the axis is safe. For any other, the crossings of the small problem that it forms
// with the modes that push it hardest are found exactly.
import { product } from '../dense/gemm.js';
import { frobenius, realParts } from '../dense/packed-algebra.js';
import { qr, solveLinear } from '../dense/projected.js';
import { abs, add, type Complex, complex, conj, scale, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Context } from './context.js';
import type { ModalModel } from './modal-model.js';
import type { Crossing } from './newton.js';
import { projectedCrossings } from './projected-crossing.js';
import { fromRealParts } from './small-matrices.js';
import { tallProduct } from './tall.js';

/** The pushes count this many times, for the orders of the expansion that are left out. */
const SAFETY = 2;
/** The most modes in a small problem, and the share of the hardest push below which a mode is left out of it. */
const MOST_MODES = 6;
const LEAST_PUSH = 0.02;

function submatrix(M: PackedMatrix, rows: number[], columns: number[]): PackedMatrix {
  const part = new PackedMatrix(rows.length, columns.length, 'real');
  for (const [b, j] of columns.entries()) for (const [a, i] of rows.entries()) part.set(a, b, M.get(i, j));
  return part;
}

/** The least of |offset + p · slope| for |p| up to `reach`. */
function leastModulus(offset: Complex, slope: Complex, reach: number): number {
  const nearest = -(offset.re * slope.re + offset.im * slope.im) / (abs(slope) ** 2 || 1);
  return abs(add(offset, scale(slope, Math.max(-reach, Math.min(reach, nearest)))));
}

/** The groups of modes, as indices, whose first may reach the axis otherwise than along its line. */
function groupsAtRisk({ modes, P, R }: ModalModel, reach: number): number[][] {
  const C = product(P, R);
  const lines = modes.map(({ rate, columns }) => {
    const [a, c = 0, b = 0, d = a] = submatrix(C, columns, columns).data;
    return { rate, slope: complex((a + d) / 2, (b - c) / 2), toConjugate: Math.hypot(a - d, b + c) / 2 };
  });
  const coupling = (i: number, j: number): number => frobenius(submatrix(C, modes[i].columns, modes[j].columns));
  const groups = new Map<string, number[]>();
  for (const [j, { rate, slope, toConjugate }] of lines.entries()) {
    const pushes = lines.map((line, i) => {
      const other = i === j ? { rate: conj(rate), slope: conj(slope) } : line;
      const most = reach * (i === j ? toConjugate : Math.sqrt(coupling(i, j) * coupling(j, i)));
      const distance = leastModulus(sub(rate, other.rate), sub(slope, other.slope), reach);
      return most && most * Math.min(1, most / distance);
    });
    const margin = Math.abs(rate.re) - reach * Math.abs(slope.re);
    if (SAFETY * pushes.reduce((sum, push) => sum + push) < margin) continue;
    const hardest = Math.max(...pushes);
    const others = [...pushes.keys()].filter((i) => i !== j && pushes[i] > LEAST_PUSH * hardest);
    const group = [j, ...others.sort((a, b) => pushes[b] - pushes[a])].slice(0, MOST_MODES);
    groups.set(group.toSorted().join(), group);
  }
  return [...groups.values()];
}

/** Estimates of the crossings within `reach` of the model's parameter, on either side or on one: each group's nearest. */
export async function modalCrossings(
  context: Context,
  model: ModalModel,
  reach: number,
  side?: number,
): Promise<Crossing[]> {
  const found: Crossing[] = [];
  for (const group of groupsAtRisk(model, reach)) {
    const columns = group.flatMap((j) => model.modes[j].columns);
    const all = [...Array(model.R.rows).keys()];
    // In the orthonormal basis QU of the group, μw = R(ΛR⁻¹ + pPU)w, so S = RΛ⁻¹R⁻¹ and T = RΛ⁻¹PU.
    const { Q: U, R } = qr(submatrix(model.R, all, columns));
    const identity = PackedMatrix.identity(columns.length, 'real');
    const [overLambda, overR] = [submatrix(model.Lambda, columns, columns), R].map((M) => solveLinear(M, identity));
    if (!overLambda || !overR) continue;
    const left = product(R, overLambda);
    const T = product(left, product(submatrix(model.P, columns, all), U));
    await projectedCrossings(context, product(left, overR), T, async (crossing) => {
      if (Math.abs(crossing.parameter) < reach) {
        if (side && side * crossing.parameter < 0) return 'more';
        const parts = await context.family.monitor.pacer.run(
          tallProduct(model.Q, product(U, realParts(crossing.vector))),
        );
        found.push({ ...crossing, parameter: model.parameter + crossing.parameter, vector: fromRealParts(parts) });
      }
      return 'enough';
    });
  }
  return found;
}
