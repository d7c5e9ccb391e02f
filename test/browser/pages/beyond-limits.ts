// A problem that exceeds WebGPU's default limits in earnest. Its numbers are small integers, so f32 is exact.
import { WebGpuBackend } from '../../../src/backend/gpu/webgpu-backend.js';
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';
import { SparseMatrix } from '../../../src/matrix/sparse-matrix.js';
import { defaultLimitsDevice } from './devices.js';

/** More rows than 65,535 workgroups have threads. */
const N = 4_300_001;
/** So many complex entries a row, in the matrix and in the block, make each larger than 128 MiB. */
const BREADTH = 4;
const STEP = Math.floor(N / BREADTH);

const entryOfX = (i) => (i % 5) - 2;
const columnOf = (i, k) => (i % STEP) + k * STEP;

/** Row i holds 1 + ki in column columnOf(i, k). */
function matrix() {
  const colIndex = new Int32Array(BREADTH * N);
  const im = new Float64Array(BREADTH * N);
  const rowPtr = new Int32Array(N + 1);
  for (let i = 0; i < N; i++) {
    rowPtr[i + 1] = BREADTH * (i + 1);
    for (let k = 0; k < BREADTH; k++) {
      colIndex[BREADTH * i + k] = columnOf(i, k);
      im[BREADTH * i + k] = k;
    }
  }
  return SparseMatrix.adopt(N, N, { rowPtr, colIndex, re: new Float64Array(BREADTH * N).fill(1), im });
}

/** Forms Mx, with x and the product as columns of one block, and xᵀx. */
export async function multiply() {
  const device = await defaultLimitsDevice();
  const ws = await (await WebGpuBackend.create({ device })).open();
  const values = new PackedMatrix(N, 1, 'real');
  let squares = 0;
  for (let i = 0; i < N; i++) {
    values.data[i] = entryOfX(i);
    squares += entryOfX(i) ** 2;
  }
  const real = ws.allocate(N, 1, 'real', 'narrow');
  const x = ws.allocate(N, 1, 'complex', 'narrow');
  const V = ws.allocate(N, BREADTH, 'complex', 'narrow');
  const dot = ws.allocate(1, 1, 'complex', 'narrow');
  ws.write(real, values);
  ws.copy(real, x);
  ws.copy(x, V.columns(1));
  ws.multiply({ re: 1, im: 0 }, ws.store(matrix(), 1), V.columns(1), 0, V.columns(3));
  ws.inner(x, V.columns(1), dot, 'bilinear');
  const [y, product] = await ws.read(V.columns(3), dot);
  const { maxStorageBufferBindingSize, maxComputeWorkgroupsPerDimension, maxStorageBuffersPerShaderStage } =
    device.limits;
  device.destroy();

  let wrongRows = 0;
  for (let i = 0; i < N; i++) {
    let [re, im] = [0, 0];
    for (let k = 0; k < BREADTH; k++) {
      re += entryOfX(columnOf(i, k));
      im += k * entryOfX(columnOf(i, k));
    }
    if (y.data[2 * i] !== re || y.data[2 * i + 1] !== im) wrongRows++;
  }
  const limits = [maxStorageBufferBindingSize, maxComputeWorkgroupsPerDimension, maxStorageBuffersPerShaderStage];
  return { limits, wrongRows, dotError: product.data[0] - squares };
}
