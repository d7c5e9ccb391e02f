// Dense real Lyapunov equations H Y + Y Hᵀ = C with a symmetric C, by way of H's Schur form (Bartels and Stewart 1972).

import { gemm, type Op } from '../backend/cpu/gemm.js';
import { lyapunovModule } from '../backend/cpu/generated/lyapunov.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { Complex } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import { type Form, formValues } from './form.js';
import { type Arena, type HeapMatrix, inArena } from './heap-matrix.js';
import { completeSchur, hessenbergForm } from './schur.js';

/** The entries that one step updates: about 10 ms. */
const STEP_ENTRIES: number = 2 ** 24;
const WORK_BYTES = 160;

/** op(A) op(B), in `arena`. */
export function* heapProduct(
  arena: Arena,
  A: HeapMatrix,
  B: HeapMatrix,
  opA: Op = 'none',
  opB: Op = 'none',
): Steps<HeapMatrix> {
  const [m, k] = opA === 'none' ? [A.rows, A.cols] : [A.cols, A.rows];
  const C = arena.zeros(m, opB === 'none' ? B.cols : B.rows);
  yield* gemm(arena.heap, { field: arena.field, m, n: C.cols, k, A: A.at, B: B.at, C: C.at, opA, opB });
  return C;
}

/** factor · H = Q T Qᵀ with T of norm near 1, for any number of right-hand sides. It lives as long as its arena. */
export class BartelsStewart {
  private constructor(
    readonly form: Form,
    readonly factor: number,
    private readonly work: Pointer,
  ) {}

  static *of(arena: Arena, H: PackedMatrix): Steps<BartelsStewart> {
    const T = arena.load(H);
    const factor = T.normalize();
    const form = yield* hessenbergForm(arena, T);
    yield* completeSchur(form);
    return new BartelsStewart(form, factor, arena.allocate(WORK_BYTES));
  }

  /** QᵀCQ, in `arena`. */
  *toSchurBasis(arena: Arena, C: PackedMatrix): Steps<HeapMatrix> {
    const { Q } = this.form;
    return yield* heapProduct(arena, Q, yield* heapProduct(arena, arena.load(C), Q), 'transpose');
  }

  /**
   * Overwrites C with the Y of T Y + Y Tᵀ = C. Where two eigenvalues sum to less than `singular` · ‖T‖, that is taken
   * for their sum, so Y is finite but may solve nothing: the caller checks.
   */
  *solveTriangular(C: HeapMatrix, singular: number = Number.EPSILON): Steps {
    const { S: T, normS } = this.form;
    const { solveColumns } = T.heap.kernels(lyapunovModule);
    for (let end = T.rows; end > 0; ) {
      const stop = Math.max(0, end - Math.ceil(STEP_ENTRIES / end ** 2));
      end = solveColumns(T.rows, T.at, C.at, end, stop, singular * (normS || 1), this.work);
      yield;
    }
  }
}

/** The Y of H Y + Y Hᵀ = C, and the eigenvalues of H. */
export function solveDenseLyapunov(
  heap: Heap,
  H: PackedMatrix,
  C: PackedMatrix,
): Steps<{ Y: PackedMatrix; values: Complex[] }> {
  return inArena({ heap, field: 'real' }, function* (arena) {
    const solver = yield* BartelsStewart.of(arena, H);
    const { form, factor } = solver;
    const core = yield* solver.toSchurBasis(arena, C);
    yield* solver.solveTriangular(core);
    const Y = yield* heapProduct(arena, yield* heapProduct(arena, form.Q, core), form.Q, 'none', 'transpose');
    return { Y: Y.read(1 / factor), values: formValues(form, factor) };
  });
}
