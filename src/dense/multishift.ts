// The QR and QZ iterations with chains of small bulges and aggressive early deflation (Braman, Byers and Mathias 2002;
// for pencils, Kågström and Kressner 2006). The work inside a diagonal window is done by kernels/dense. This file moves
// the windows, and carries their transformations to the rest of the form.

import { gemm } from '../backend/cpu/gemm.js';
import type { Pointer } from '../backend/cpu/heap.js';
import { abs, type Complex } from '../matrix/complex.js';
import type { Steps } from '../run/pacer.js';
import {
  type Form,
  type Monitor,
  notConverged,
  RECORD_BYTES,
  readComplex,
  STRIP_BYTES,
  SWAP_BYTES,
  select,
} from './form.js';
import { type Arena, HeapMatrix, inArena } from './heap-matrix.js';

/** Up to this order, one bulge at a time is the faster way. */
const SMALL_ORDER = 100;
/** The most bulges in a chain, and the columns that it advances in one window. */
const CHAIN_BULGES = 16;
const CHAIN_ADVANCE = 32;
/** The sweep is skipped if early deflation took more than this share of its window. */
const ENOUGH_DEFLATED = 0.1;
/** Rounds without a deflation: between those that fall back on single sweeps, and in all. */
const SINGLE_SWEEPS_EVERY = 4;
const MAX_STALLED = 400;

const windowOrder = (n: number): number => Math.min(80, Math.round(2 * Math.sqrt(n)));

function iterateDirectly(form: Form): void {
  if (!select(form).iterate()) throw notConverged(form.T ? 'QZ' : 'QR');
}

/** A copy of `order` rows and columns from `start` on, as a form of its own. */
function copyWindow(arena: Arena, form: Form, start: number, order: number): Form {
  const copy = (M: HeapMatrix): HeapMatrix => {
    const window = arena.zeros(order);
    window.copy(window.at, M, M.cell(start, start), order, order);
    return window;
  };
  const Q = arena.identity(order);
  return { ...form, S: copy(form.S), T: form.T && copy(form.T), Q, Z: form.T ? arena.identity(order) : Q };
}

/** Puts a transformed window back, and applies its Q and Z to the rest of the form. */
function* restoreWindow(arena: Arena, form: Form, start: number, window: Form): Steps {
  const { heap, field } = arena;
  const n = form.S.rows;
  const k = window.S.rows;
  const rest = n - start - k;
  const [tall, wide] = [arena.zeros(n, k), arena.zeros(k, rest)];
  function* timesBasis(M: HeapMatrix, m: number, basis: HeapMatrix): Steps {
    yield* gemm(heap, { field, m, n: k, k, A: M.cell(0, start), lda: n, B: basis.at, C: tall.at, ldc: n });
    M.copy(M.cell(0, start), tall, tall.at, m, k);
  }
  function* update(M: HeapMatrix, block: HeapMatrix): Steps {
    M.copy(M.cell(start, start), block, block.at, k, k);
    yield* timesBasis(M, start, window.Q);
    const right = M.cell(start, start + k);
    yield* gemm(heap, { field, m: k, n: rest, k, A: window.Z.at, opA: 'adjoint', B: right, ldb: n, C: wide.at });
    M.copy(right, wide, wide.at, k, rest);
  }
  yield* update(form.S, window.S);
  yield* timesBasis(form.Q, n, window.Q);
  if (!(form.T && window.T)) return;
  yield* update(form.T, window.T);
  yield* timesBasis(form.Z, n, window.Z);
}

/** Takes the whole unreduced block first…last to Schur form. */
function finishBlock(form: Form, first: number, last: number): Steps {
  return inArena(form.S, (arena) => {
    const window = copyWindow(arena, form, first, last - first + 1);
    iterateDirectly(window);
    return restoreWindow(arena, form, first, window);
  });
}

/** Deflates what it can of the `order` rows that end at `last`, and returns the eigenvalues of the others. */
function deflateEarly(form: Form, last: number, order: number): Steps<Complex[]> {
  return inArena(form.S, function* (arena) {
    // The window has one more row and column in front, which receives the spike.
    const start = last - order;
    const window = copyWindow(arena, form, start, order + 1);
    window.S.packed.set(1, 0, { re: 0, im: 0 });
    iterateDirectly(window);
    const [values, work] = [arena.allocate(16 * (order + 1)), arena.allocate(SWAP_BYTES)];
    const remaining = select(window).deflateEarly(form.S.cell(start + 1, start), values, work);
    if (remaining < order) yield* restoreWindow(arena, form, start, window);
    return readComplex(form.S, values + 16, remaining);
  });
}

/** Chases one chain of bulges through the block first…last. */
function* chaseChain(arena: Arena, form: Form, first: number, last: number, shifts: Complex[]): Steps {
  const { S, T, Q, Z } = form;
  const { rows: n, bytes } = S;
  const spacing = S.field === 'real' ? 3 : 2;
  const length = spacing * (shifts.length - 1);
  const chain = arena.loadComplex(shifts);
  const logBytes = 2 * shifts.length * CHAIN_ADVANCE * RECORD_BYTES;
  const rightLog = arena.allocate(logBytes);
  const leftLog = T ? arena.allocate(logBytes) : rightLog;
  const widest = length + CHAIN_ADVANCE + 4;
  const strips = arena.allocate(arena.heap.threads * widest * STRIP_BYTES);
  const matrices = T ? [S, T] : [S];
  const buffers = matrices.map(() => arena.zeros(widest).at);

  for (let head = first - 1; head - length < last - 1; head += CHAIN_ADVANCE) {
    const start = Math.max(first, head - length);
    const end = Math.min(last + 1, head + CHAIN_ADVANCE + 4);
    const order = end - start;
    // The chase runs along rows, which in place would all fall on one set of the cache if n is a power of two.
    const windows = matrices.map((M, i) => new HeapMatrix(M.heap, buffers[i], order, order, M.field));
    for (const [i, M] of matrices.entries()) windows[i].copy(buffers[i], M, M.cell(start, start), order, order);
    arena.kernels.selectForm(bytes, order, buffers[0], buffers[1] ?? 0, rightLog, leftLog, form.normS, form.normT);
    const from = head - start;
    const range = [first - start, last - start, from, from + CHAIN_ADVANCE] as const;
    const count = arena.kernels.chaseChain(chain, shifts.length, spacing, ...range);

    const replay = (log: Pointer, block: Pointer, extent: number, onRows: number = 0): void =>
      arena.spread(count * extent * bytes, 'replay', bytes, log, count, order, block, n, extent, onRows, strips);
    for (const [i, M] of matrices.entries()) {
      M.copy(M.cell(start, start), windows[i], buffers[i], order, order);
      replay(rightLog, M.cell(0, start), start);
      replay(leftLog, M.cell(start, end), n - end, 1);
    }
    replay(rightLog, Q.cell(0, start), n);
    if (T) replay(leftLog, Z.cell(0, start), n);
    yield;
  }
}

function* sweepWithShifts(form: Form, first: number, last: number, values: Complex[]): Steps {
  const shifts = values.filter(({ re, im }) => Number.isFinite(re) && (im >= 0 || form.S.field === 'complex'));
  const perChain = Math.ceil(shifts.length / Math.ceil(shifts.length / CHAIN_BULGES));
  for (let next = 0; next < shifts.length; next += perChain) {
    yield* inArena(form.S, (arena) => chaseChain(arena, form, first, last, shifts.slice(next, next + perChain)));
  }
}

/** Takes a Hessenberg-triangular form to Schur form. */
export function* iterateToSchur(form: Form, monitor?: Monitor): Steps {
  const n = form.S.rows;
  if (n <= SMALL_ORDER) {
    iterateDirectly(form);
    monitor?.(n, 0);
    return;
  }
  const order = windowOrder(n);
  for (let last = n - 1, stalled = 0; last >= 0; ) {
    yield;
    const first = select(form).activeBlock(last, stalled);
    if (first < 0) continue;
    const before = last;
    if (last - first <= order) {
      if (first < last) yield* finishBlock(form, first, last);
      last = first - 1;
    } else {
      const values = yield* deflateEarly(form, last, order);
      last -= order - values.length;
      if (stalled % SINGLE_SWEEPS_EVERY === SINGLE_SWEEPS_EVERY - 1 && last === before) {
        // The window's eigenvalues can be useless as shifts, as for a cyclic matrix. One of these ten is exceptional.
        for (let i = 0; i < 10; i++) {
          select(form).sweep(first, last, 10 * stalled + i);
          yield;
        }
      } else if (before - last <= ENOUGH_DEFLATED * order) yield* sweepWithShifts(form, first, last, values);
    }
    stalled = last < before ? 0 : stalled + 1;
    if (stalled > MAX_STALLED) throw notConverged(form.T ? 'QZ' : 'QR');
    monitor?.(n - 1 - last, last > 0 ? abs(form.S.packed.get(last, last - 1)) / (form.normS || 1) : 0);
  }
}
