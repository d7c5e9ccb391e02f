// Q2–Q1 finite elements for the Navier–Stokes equations, with biquadratic φ, bilinear ψ and 3 × 3 Gauss points:
//
//   K = ∫∇φᵢ·∇φⱼ     G = ∫φᵢφⱼ     N(u) = ∫φᵢ u·∇φⱼ     W(u), block (a, b) = ∫φᵢφⱼ ∂uₐ/∂x_b     D, block b = −∫ψᵢ ∂φⱼ/∂x_b
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { FlowMesh } from './flow-mesh.js';

/** The matrix [viscous·K + mass·G + N(wind) + W(shear), divergence·Dᵀ; divergence·D, 0]. What is absent is zero. */
export interface Terms {
  viscous?: number;
  mass?: number;
  wind?: Float64Array;
  shear?: Float64Array;
  divergence?: number;
}

/** Shape functions and their derivatives at one Gauss point of [−1, 1]². */
interface GaussPoint {
  weight: number;
  phi: number[];
  dX: number[];
  dY: number[];
  psi: number[];
}

/** An element's unknowns: 9 x-velocities, 9 y-velocities and 4 pressures. */
const NODES = 9;
const VELOCITIES = 18;
const LOCAL = 22;
const ELEMENTS_IN_STEP = 512;

function gaussPoints(): GaussPoint[] {
  const line = [-Math.sqrt(0.6), 0, Math.sqrt(0.6)].map((t) => ({
    weight: t === 0 ? 8 / 9 : 5 / 9,
    quadratic: [(t * (t - 1)) / 2, 1 - t * t, (t * (t + 1)) / 2],
    slope: [t - 0.5, -2 * t, t + 0.5],
    linear: [(1 - t) / 2, (1 + t) / 2],
  }));
  const outer = (alongX: number[], alongY: number[]): number[] => alongY.flatMap((b) => alongX.map((a) => a * b));
  return line.flatMap((y) =>
    line.map((x) => ({
      weight: x.weight * y.weight,
      phi: outer(x.quadratic, y.quadratic),
      dX: outer(x.slope, y.quadratic),
      dY: outer(x.quadratic, y.slope),
      psi: outer(x.linear, y.linear),
    })),
  );
}

export class FlowAssembler {
  private readonly points: GaussPoint[] = gaussPoints();
  /** Row by row. */
  private readonly local: Float64Array = new Float64Array(LOCAL * LOCAL);

  private constructor(
    private readonly mesh: FlowMesh,
    private readonly rowPtr: Int32Array,
    private readonly colIndex: Int32Array,
  ) {}

  /** The pattern couples the free unknowns of each element, but no two pressures. A fixed unknown has its diagonal. */
  static *of(mesh: FlowMesh): Steps<FlowAssembler> {
    const { size, elements, isFixed } = mesh;
    const firstPressure = 2 * mesh.x.length;
    const around: number[][][] = Array.from({ length: size }, () => []);
    for (const { unknowns } of elements) for (const i of unknowns) around[i].push(unknowns);
    const rowPtr = new Int32Array(size + 1);
    const rows: Int32Array[] = [];
    for (let i = 0; i < size; i++) {
      const coupled = new Set<number>(isFixed[i] ? [i] : []);
      for (const unknowns of isFixed[i] ? [] : around[i]) {
        for (const j of unknowns) if (!isFixed[j] && Math.min(i, j) < firstPressure) coupled.add(j);
      }
      rows.push(Int32Array.from(coupled).sort());
      rowPtr[i + 1] = rowPtr[i] + coupled.size;
      if (i % ELEMENTS_IN_STEP === 0) yield;
    }
    const colIndex = new Int32Array(rowPtr[size]);
    for (const [i, row] of rows.entries()) colIndex.set(row, rowPtr[i]);
    return new FlowAssembler(mesh, rowPtr, colIndex);
  }

  /** The matrix without the rows and columns of the fixed unknowns, whose diagonal is `fixed`. */
  *matrix(terms: Terms, fixed: number): Steps<SparseMatrix> {
    const { mesh, rowPtr, colIndex, local } = this;
    const re = new Float64Array(colIndex.length);
    const position = new Int32Array(mesh.size);
    for (let i = 0; i < mesh.size; i++) if (mesh.isFixed[i]) re[rowPtr[i]] = fixed;
    yield* this.eachRow(terms, (row, i, unknowns) => {
      for (let p = rowPtr[row]; p < rowPtr[row + 1]; p++) position[colIndex[p]] = p;
      for (let j = 0; j < (i < VELOCITIES ? LOCAL : VELOCITIES); j++) {
        if (!mesh.isFixed[unknowns[j]]) re[position[unknowns[j]]] += local[i * LOCAL + j];
      }
    });
    return SparseMatrix.adopt(mesh.size, mesh.size, { rowPtr, colIndex, re });
  }

  /** The matrix times a whole state, imposed values included. The rows of the fixed unknowns are zero. */
  *apply(terms: Terms, state: Float64Array): Steps<Float64Array> {
    const image = new Float64Array(state.length);
    yield* this.eachRow(terms, (row, i, unknowns) => {
      for (let j = 0; j < LOCAL; j++) image[row] += this.local[i * LOCAL + j] * state[unknowns[j]];
    });
    return image;
  }

  /** Visits row i of each element's matrix, unless its unknown is fixed. */
  private *eachRow(terms: Terms, visit: (row: number, i: number, unknowns: number[]) => void): Steps {
    const { elements, isFixed } = this.mesh;
    for (const [e, element] of elements.entries()) {
      this.integrate(terms, element);
      const { unknowns } = element;
      for (let i = 0; i < LOCAL; i++) if (!isFixed[unknowns[i]]) visit(unknowns[i], i, unknowns);
      if (e % ELEMENTS_IN_STEP === 0) yield;
    }
  }

  private integrate(terms: Terms, { unknowns, width, height }: FlowMesh['elements'][number]): void {
    const { viscous = 0, mass = 0, wind, shear, divergence = 0 } = terms;
    const { local } = this;
    const [byX, byY] = [2 / width, 2 / height];
    const interpolate = (field: Float64Array | undefined, first: number, shape: number[]): number => {
      let sum = 0;
      if (field) for (let k = 0; k < NODES; k++) sum += shape[k] * field[unknowns[first + k]];
      return sum;
    };
    local.fill(0);
    for (const { weight, phi, dX, dY, psi } of this.points) {
      const area = weight / (byX * byY);
      const [u, v] = [interpolate(wind, 0, phi), interpolate(wind, NODES, phi)];
      const [uX, uY] = [byX * interpolate(shear, 0, dX), byY * interpolate(shear, 0, dY)];
      const [vX, vY] = [byX * interpolate(shear, NODES, dX), byY * interpolate(shear, NODES, dY)];
      for (let j = 0; j < NODES; j++) {
        const slopeX = area * byX * dX[j];
        const slopeY = area * byY * dY[j];
        for (let i = 0; i < NODES; i++) {
          const overlap = area * phi[i] * phi[j];
          const diffusion = byX * dX[i] * slopeX + byY * dY[i] * slopeY;
          const alike = viscous * diffusion + mass * overlap + phi[i] * (u * slopeX + v * slopeY);
          local[i * LOCAL + j] += alike + overlap * uX;
          local[i * LOCAL + NODES + j] += overlap * uY;
          local[(NODES + i) * LOCAL + j] += overlap * vX;
          local[(NODES + i) * LOCAL + NODES + j] += alike + overlap * vY;
        }
        for (let k = VELOCITIES; k < LOCAL; k++) {
          const pressure = divergence * psi[k - VELOCITIES];
          local[j * LOCAL + k] = local[k * LOCAL + j] -= pressure * slopeX;
          local[(NODES + j) * LOCAL + k] = local[k * LOCAL + NODES + j] -= pressure * slopeY;
        }
      }
    }
  }
}
