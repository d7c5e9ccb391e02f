// The product of two small matrices outside a heap.
import { gemm, type Op } from '../backend/cpu/gemm.js';
import { withHeap } from '../backend/cpu/heap.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { finish } from '../run/pacer.js';

/** op(A) op(B), complex if either is. */
export function product(A: PackedMatrix, B: PackedMatrix, opA: Op = 'none', opB: Op = 'none'): PackedMatrix {
  if (A.field !== B.field) return product(A.toComplex(), B.toComplex(), opA, opB);
  const [m, k] = opA === 'none' ? [A.rows, A.cols] : [A.cols, A.rows];
  const [depth, n] = opB === 'none' ? [B.rows, B.cols] : [B.cols, B.rows];
  if (depth !== k) throw new RangeError(`A ${m} × ${k} matrix cannot multiply a ${depth} × ${n} one.`);
  const result = new PackedMatrix(m, n, A.field);
  withHeap((heap) => {
    const C = heap.allocate(result.data.byteLength);
    finish(gemm(heap, { field: A.field, m, n, k, A: heap.copyIn(A.data), B: heap.copyIn(B.data), C, opA, opB }));
    result.data.set(heap.f64(C, result.data.length));
  });
  return result;
}
