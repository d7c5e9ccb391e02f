// The branch of steady states of a flow, νKu + N(u)u + Dᵀp = 0 and Du = 0, followed in the viscosity ν.

import type { Heap } from '../backend/cpu/heap.js';
import { Factorizer } from '../factor/factorizer.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { FlowAssembler } from './flow-assembly.js';

export interface SteadyState {
  viscosity: number;
  state: Float64Array;
  /** The derivative of the state by the viscosity. */
  tangent: Float64Array;
}

const PICARD_STEPS = 2;
const MOST_NEWTON_STEPS = 10;
/** The largest relative Newton step that counts as converged: at the goal, and on the way there. */
const AT_GOAL = 1e-10;
const ON_THE_WAY = 1e-3;
/** The viscosity changes by at most this factor a step. A failed step is retried with its square root, down to the least. */
const MOST_FACTOR = 1.5;
const LEAST_FACTOR = 1.005;

const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export class FlowBranch {
  private readonly factorizer: Factorizer = new Factorizer();
  /** The last state that was reached, from which the next is continued. */
  private last: SteadyState | undefined;

  /** Newton's method converges at `easyViscosity` and above after Picard steps from the boundary data. */
  constructor(
    private readonly assembler: FlowAssembler,
    private readonly boundaryState: Float64Array,
    private readonly easyViscosity: number,
  ) {}

  /** [νK + N(u) + W(u), Dᵀ; D, 0], with 1 for each fixed unknown. */
  jacobian({ viscosity, state }: Omit<SteadyState, 'tangent'>): Steps<SparseMatrix> {
    return this.assembler.matrix({ viscous: viscosity, wind: state, shear: state, divergence: 1 }, 1);
  }

  /** Nothing if the continuation stalls. */
  *reach(heap: Heap, goal: number): Steps<SteadyState | undefined> {
    if (this.last?.viscosity === goal) return this.last;
    let current =
      this.last && goal < this.easyViscosity ? this.last : yield* this.start(heap, Math.max(goal, this.easyViscosity));
    for (let factor = MOST_FACTOR; current && current.viscosity !== goal; ) {
      const { viscosity: from, state, tangent } = current;
      const viscosity = Math.min(Math.max(goal, from / factor), from * factor);
      const predicted = state.map((value, i) => value + (viscosity - from) * tangent[i]);
      const next = yield* this.newton(heap, viscosity, predicted, viscosity === goal ? AT_GOAL : ON_THE_WAY);
      factor = next ? Math.min(MOST_FACTOR, factor ** 1.5) : Math.sqrt(factor);
      if (factor < LEAST_FACTOR) return undefined;
      current = next ?? current;
    }
    this.last = current ?? this.last;
    return current;
  }

  private *start(heap: Heap, viscosity: number): Steps<SteadyState | undefined> {
    const state = this.boundaryState.slice();
    for (let step = 0; step < PICARD_STEPS; step++) {
      const oseen = { viscous: viscosity, wind: state, divergence: 1 };
      const residual = yield* this.assembler.apply(oseen, state);
      const [correction] = yield* this.solve(heap, yield* this.assembler.matrix(oseen, 1), [residual]);
      for (let i = 0; i < state.length; i++) state[i] -= correction[i];
    }
    return yield* this.newton(heap, viscosity, state, AT_GOAL);
  }

  /** Corrects `state` in place. The tangent solves A·[u′; p′] = −[Ku; 0] with the last step's factors. */
  private *newton(
    heap: Heap,
    viscosity: number,
    state: Float64Array,
    tolerance: number,
  ): Steps<SteadyState | undefined> {
    for (let step = 0; step < MOST_NEWTON_STEPS; step++) {
      const residual = yield* this.assembler.apply({ viscous: viscosity, wind: state, divergence: 1 }, state);
      const drift = yield* this.assembler.apply({ viscous: -1 }, state);
      const jacobian = yield* this.jacobian({ viscosity, state });
      const [correction, tangent] = yield* this.solve(heap, jacobian, [residual, drift]);
      const change = largest(correction) / largest(state);
      if (!(change < 1)) break;
      for (let i = 0; i < state.length; i++) state[i] -= correction[i];
      if (change <= tolerance) return { viscosity, state, tangent };
    }
    return undefined;
  }

  private *solve(heap: Heap, matrix: SparseMatrix, columns: Float64Array[]): Steps<Float64Array[]> {
    const n = matrix.rows;
    const factors = yield* this.factorizer.factor(heap, matrix, 'general');
    const X = heap.allocate(8 * n * columns.length);
    try {
      for (const [j, column] of columns.entries()) heap.f64(X + 8 * n * j, n).set(column);
      yield* factors.solve(X, columns.length, n, 'real');
      return columns.map((_, j) => heap.f64(X + 8 * n * j, n).slice());
    } finally {
      heap.free(X);
      factors.free();
    }
  }
}
