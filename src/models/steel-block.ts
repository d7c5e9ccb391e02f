// A cantilever: linear elasticity on a box of trilinear hexahedra that is clamped at x = 0. For the hat functions φ and ψ
// of two nodes, and the directions a and b of their displacements,
//
//   K = ∫ λ ∂ₐφ ∂ᵦψ + μ ∂ᵦφ ∂ₐψ + μ δₐᵦ ∇φ·∇ψ,      M = δₐᵦ ∫ ρ φψ,
//
// with Lamé's λ and μ. Each integral is a product of three along the axes, which are known exactly.
import { checkArray } from '../matrix/entries.js';
import { type Csr, SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkInteger, checkKeys, checkPositive } from '../run/checks.js';
import { EigenError, invalidInput } from '../run/error.js';
import { STEEL } from './steel.js';

export interface SteelBlockParameters {
  /** The elements along x, y and z. The order is 3 · nx · (ny + 1) · (nz + 1). */
  cells: readonly number[];
  /** The lengths along x, y and z, in metres. Default 1, 0.2 and 0.1. */
  sides?: readonly number[];
}

/** The displacement along axis a of the node (i + 1, j, k) is unknown a + 3 · (i + nx · (j + (ny + 1) · k)). */
export interface SteelBlock {
  /** The stiffness. Neighbouring nodes have a full 3 × 3 block, as assembly leaves it. */
  A: SparseMatrix;
  /** The consistent mass. */
  B: SparseMatrix;
  /** The options of `eigs` that give the lowest modes. */
  options: { B: SparseMatrix; target: number };
}

/** The matrices of this many unknowns take 2.7 GB. */
const MAX_UNKNOWNS = 2_097_152;

/** A node's neighbour along one axis, or the node itself. */
interface Link {
  node: number;
  /** ∫ φψ, ∫ φ′ψ, ∫ φψ′ and ∫ φ′ψ′. */
  integrals: number[];
}

/** The links of each node of an axis, from node `first` on. */
function linksAlong(cells: number, length: number, first: number): Link[][] {
  const h = length / cells;
  return Array.from({ length: cells + 1 - first }, (_, node) => {
    const [before, after] = [Number(node + first > 0), Number(node + first < cells)];
    const own = [((before + after) * h) / 3, (before - after) / 2, (before - after) / 2, (before + after) / h];
    return [-1, 0, 1]
      .filter((step) => node + step >= 0 && node + step + first <= cells)
      .map((step) => ({ node: node + step, integrals: step === 0 ? own : [h / 6, -step / 2, step / 2, -1 / h] }));
  });
}

/** ∫ ∂ₐφ ∂ᵦψ, in which the direction −1 takes no derivative. */
function integral(x: Link, y: Link, z: Link, a: number, b: number): number {
  const along = (link: Link, axis: number): number => link.integrals[Number(a === axis) + 2 * Number(b === axis)];
  return along(x, 0) * along(y, 1) * along(z, 2);
}

function assemble([X, Y, Z]: Link[][][]): [K: Csr, M: Csr] {
  const { young, poisson, density } = STEEL;
  const lambda = (young * poisson) / ((1 + poisson) * (1 - 2 * poisson));
  const mu = young / (2 * (1 + poisson));
  const order = 3 * X.length * Y.length * Z.length;
  const pairs = X.flat().length * Y.flat().length * Z.flat().length;
  const [K, M] = [9 * pairs, 3 * pairs].map((count) => ({
    rowPtr: new Int32Array(order + 1),
    colIndex: new Int32Array(count),
    re: new Float64Array(count),
  }));
  for (let row = 0, p = 0; row < order; row++) {
    const [a, node] = [row % 3, Math.floor(row / 3)];
    const line = Math.floor(node / X.length);
    for (const z of Z[Math.floor(line / Y.length)]) {
      for (const y of Y[line % Y.length]) {
        for (const x of X[node % X.length]) {
          const column = 3 * (x.node + X.length * (y.node + Y.length * z.node));
          for (let b = 0; b < 3; b++) {
            K.colIndex[3 * p + b] = column + b;
            K.re[3 * p + b] = lambda * integral(x, y, z, a, b) + mu * integral(x, y, z, b, a);
          }
          K.re[3 * p + a] += mu * (integral(x, y, z, 0, 0) + integral(x, y, z, 1, 1) + integral(x, y, z, 2, 2));
          M.colIndex[p] = column + a;
          M.re[p] = density * integral(x, y, z, -1, -1);
          if (!Number.isFinite(K.re[3 * p] + K.re[3 * p + 1] + K.re[3 * p + 2] + M.re[p++])) {
            throw invalidInput("The steel block's entries overflow. Give its sides in metres.");
          }
        }
      }
    }
    [K.rowPtr[row + 1], M.rowPtr[row + 1]] = [3 * p, p];
  }
  return [K, M];
}

/**
 * The stiffness and mass of a steel box that is clamped at one end. The eigenvalues are squared angular frequencies:
 * `eigs(model.A, { ...model.options, k: 20 })`.
 */
export function steelBlock(parameters: SteelBlockParameters): SteelBlock {
  checkKeys('steelBlock', parameters, ['cells', 'sides']);
  const { cells, sides = [1, 0.2, 0.1] } = parameters;
  checkArray('cells', cells, 3);
  checkArray('sides', sides, 3);
  for (let axis = 0; axis < 3; axis++) {
    checkInteger(`cells[${axis}]`, cells[axis] ?? null, 1);
    checkPositive(`sides[${axis}]`, sides[axis] ?? null);
  }
  const order = 3 * cells[0] * (cells[1] + 1) * (cells[2] + 1);
  if (order > MAX_UNKNOWNS) {
    throw new EigenError('too-large', `${order} unknowns are past the limit of ${MAX_UNKNOWNS}. Use fewer cells.`);
  }
  const axes = [0, 1, 2].map((axis) => linksAlong(cells[axis], sides[axis], axis === 0 ? 1 : 0));
  const [A, B] = assemble(axes).map((csr) => SparseMatrix.adopt(order, order, csr));
  return { A, B, options: { B, target: 0 } };
}
