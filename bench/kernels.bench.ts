// Each CPU kernel beside a plain JavaScript loop on the same data, and beside the bound that this machine sets: the time
// to read as many bytes, or to do as many flops at the rate of a large GEMM.

import { gemm } from '../src/backend/cpu/gemm.js';
import { gemmModule } from '../src/backend/cpu/generated/gemm.js';
import { vectorModule } from '../src/backend/cpu/generated/vector.js';
import { Heap } from '../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../src/backend/cpu/workspace.js';
import { Orthonormalizer } from '../src/backend/orthonormalizer.js';
import { Scope } from '../src/backend/scope.js';
import { complex, ONE } from '../src/matrix/complex.js';
import { type Field, PackedMatrix, widthOf } from '../src/matrix/packed-matrix.js';
import { SparseMatrix } from '../src/matrix/sparse-matrix.js';
import { resonator } from '../src/models/index.js';
import { finish } from '../src/run/pacer.js';
import { Random } from '../src/run/random.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';
import * as plain from './peers/plain-loops.js';

const heap = Heap.acquire();
const space = new CpuWorkspace(heap);
const random = new Random();
const { A } = resonator({ points: 500 });
const n = A.rows;
const [BASIS, KEPT, BLOCK, ORDER] = [25, 12, 4, 400];

interface Case {
  name: string;
  kernel(): void;
  loop(): void;
  /** The least traffic, and the real flops. */
  bytes: number;
  flops: number;
}

/** The same random numbers in the heap and in plain columns. Long columns are nearly orthonormal. */
function operand(rows: number, cols: number, field: Field) {
  const values = new PackedMatrix(rows, cols, field);
  random.fill(values.data);
  const scale = 1 / Math.sqrt(plain.normSquared(values.columns(0).data));
  for (let p = 0; p < values.data.length; p++) values.data[p] *= scale;
  const block = space.allocate(rows, cols, field, 'wide');
  space.write(block, values);
  return { block, values, columns: Array.from({ length: cols }, (_, j) => values.columns(j).data) };
}

function matvec(field: Field, cols: number): Case {
  const M = field === 'complex' ? A : SparseMatrix.adopt(n, n, { rowPtr: A.rowPtr, colIndex: A.colIndex, re: A.re });
  const [stored, X, Y, width] = [space.store(M, 1), operand(n, cols, field), operand(n, cols, field), widthOf(field)];
  const multiply = field === 'complex' ? plain.complexMatvec : plain.realMatvec;
  return {
    name: `matvec, ${field}, ${cols === 1 ? 'one vector' : `block of ${cols}`}`,
    kernel: () => space.multiply(ONE, stored, X.block, 0, Y.block),
    loop: () => X.columns.map((x, j) => multiply(M, x, Y.columns[j])),
    bytes: (4 + 8 * width) * M.nnz + 4 * n + 16 * width * n * cols,
    flops: 2 * width ** 2 * M.nnz * cols,
  };
}

/** With `cancels` the vector lies almost in the basis, so that the second subtraction cannot be left out. */
function gramSchmidt(field: Field, cancels: boolean): Case {
  const [V, w, h, width] = [operand(n, BASIS, field), operand(n, 1, field), operand(BASIS, 1, field), widthOf(field)];
  const start = operand(n, 1, field);
  const orthonormalizer = new Orthonormalizer(new Scope(space, field, 'wide'), 0);
  for (let j = 0; j < BASIS; j++) {
    orthonormalizer.append(V.block, j, h.block.part(0, 0, j + 1, 1));
    V.columns[j].set(space.view(V.block, j));
  }
  if (cancels) space.axpby(1e6, V.block.columns(0), 1, start.block);
  start.columns[0].set(space.view(start.block, 0));
  return {
    name: `Gram–Schmidt twice, ${field}, ${BASIS} columns${cancels ? ', with cancellation' : ''}`,
    kernel: () => {
      space.copy(start.block, w.block);
      space.orthogonalize(V.block, V.block, w.block, h.block, 'sesquilinear');
    },
    loop: () => {
      w.columns[0].set(start.columns[0]);
      plain.gramSchmidt(V.columns, w.columns[0], field);
    },
    bytes: 8 * width * n * ((cancels ? 3 : 2) * BASIS + 5),
    flops: (cancels ? 8 : 6) * width ** 2 * n * BASIS,
  };
}

function* vectorSteps(): Generator<Case> {
  const { block, columns } = operand(n, 4, 'complex');
  const [p, q, x, r] = [0, 1, 2, 3].map((j) => block.columns(j));
  const [alpha, sum] = [complex(1e-3, 2e-3), operand(1, 1, 'complex').block];
  yield {
    name: 'y ← αx + y, complex',
    kernel: () => space.axpby(alpha, p, 1, x),
    loop: () => plain.complexAxpy(alpha, columns[0], columns[2]),
    ...{ bytes: 48 * n, flops: 8 * n },
  };
  yield {
    name: 'xᴴy, complex',
    kernel: () => space.inner(p, q, sum, 'sesquilinear'),
    loop: () => plain.complexDot(columns[0], columns[1]),
    ...{ bytes: 32 * n, flops: 8 * n },
  };
  yield {
    name: 'Krylov step, complex',
    kernel: () => space.advance(alpha, p, q, x, r, sum),
    loop: () => {
      plain.complexAxpy(alpha, columns[0], columns[2]);
      plain.complexAxpy(complex(-alpha.re, -alpha.im), columns[1], columns[3]);
      return plain.normSquared(columns[3]);
    },
    ...{ bytes: 96 * n, flops: 20 * n },
  };
}

function rotations(): Case {
  const [X, count] = [operand(n, BASIS, 'real'), BASIS - 1];
  const factors = new PackedMatrix(2, count, 'real');
  for (let k = 0; k < count; k++) factors.data.set([0.6, 0.8], 2 * k);
  const planes = Int32Array.from({ length: 2 * count }, (_, k) => (k + 1) >> 1);
  return {
    name: `Givens sweep, real, ${BASIS} columns`,
    kernel: () => space.rotate(X.block, { planes, factors }, 'bilinear'),
    loop: () => X.columns.slice(1).map((y, k) => plain.rotate(0.6, 0.8, X.columns[k], y)),
    ...{ bytes: 16 * n * BASIS, flops: 6 * n * count },
  };
}

/** Three real products make a complex one, in the kernel and so in the bound. */
function denseProduct(rows: number, depth: number, cols: number): Case {
  const [V, C, W] = [operand(rows, depth, 'complex'), operand(depth, cols, 'complex'), operand(rows, cols, 'complex')];
  const [lda, ldb, ldc] = [V, C, W].map(({ block }) => block.stride / block.entry);
  const task = {
    m: rows,
    n: cols,
    k: depth,
    A: V.block.pointer,
    B: C.block.pointer,
    C: W.block.pointer,
    lda,
    ldb,
    ldc,
  };
  return {
    name: rows === n ? `change of basis, complex, ${depth} to ${cols}` : `GEMM, complex, order ${rows}`,
    kernel: () => (rows === n ? space.transform(V.block, C.block) : finish(gemm(heap, { field: 'complex', ...task }))),
    loop: () => plain.complexProduct(V.columns, C.values, W.columns),
    ...{ bytes: 16 * rows * (depth + cols), flops: 6 * rows * depth * cols },
  };
}

const time = (work: () => unknown): Promise<number> => bestSeconds(work, 3, 0.25);

/** Bytes a second, for a stream of this length: a short one stays in cache. */
async function readRate(bytes: number): Promise<number> {
  const X = space.allocate(Math.ceil(bytes / 32), 4, 'real', 'wide');
  const sums = space.allocate(4, 1, 'real', 'wide');
  const seconds = await time(() => space.inner(X, X.columns(0), sums, 'bilinear'));
  for (const block of [X, sums]) space.free(block);
  return bytes / seconds;
}

const square = denseProduct(ORDER, ORDER, ORDER);
await time(square.kernel);
const flopRate = square.flops / (await time(square.kernel));
const fields: Field[] = ['real', 'complex'];
const cases = [
  ...fields.flatMap((field) => [matvec(field, 1), matvec(field, BLOCK)]),
  ...fields.flatMap((field) => [gramSchmidt(field, false), gramSchmidt(field, true)]),
  ...vectorSteps(),
  ...[rotations(), denseProduct(n, BASIS, KEPT), square],
];

const rows: string[][] = [];
for (const { name, kernel, loop, bytes, flops } of cases) {
  await heap.startThreads(1, []);
  const [one, looped] = [await time(kernel), await time(loop)];
  const [memory, arithmetic] = [bytes / (await readRate(bytes)), flops / flopRate];
  await heap.startThreads(2, [vectorModule, gemmModule]);
  const two = await time(kernel);
  const bound = `${formatSeconds(Math.max(memory, arithmetic))} (${memory > arithmetic ? 'memory' : 'flops'})`;
  rows.push([name, ...[one, looped].map(formatSeconds), `${(looped / one).toFixed(1)} ×`, bound, formatSeconds(two)]);
}
heap.release();
const header = ['kernel', 'one thread', 'plain loop', 'speed-up', 'bound', 'two threads'];
printTable(`CPU kernels, n = ${n}; GEMM runs at ${(flopRate / 1e9).toFixed(1)} Gflop/s`, header, rows);
