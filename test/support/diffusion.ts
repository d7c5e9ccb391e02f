import { SparseMatrix } from '../../src/index.js';

/** −∇·(c∇u) on the interior points of a box with unit sides, zero on its boundary. c is taken at the middle of an edge. */
export function diffusion(points, coefficient) {
  const [size, axes] = [points.reduce((a, b) => a * b), points.length];
  const strides = points.map((_, axis) => points.slice(0, axis).reduce((a, b) => a * b, 1));
  const most = (2 * axes + 1) * size;
  const [rowPtr, colIndex, re] = [new Int32Array(size + 1), new Int32Array(most), new Float64Array(most)];
  const [index, middle] = [points.map(() => 0), new Float64Array(axes)];
  let p = 0;
  const couple = (i, axis, step) => {
    for (let a = 0; a < axes; a++) middle[a] = (index[a] + 1 + (a === axis ? step / 2 : 0)) / (points[a] + 1);
    const weight = coefficient(middle, axis) * (points[axis] + 1) ** 2;
    if (index[axis] + step < 0 || index[axis] + step >= points[axis]) return weight;
    colIndex[p] = i + step * strides[axis];
    re[p++] = -weight;
    return weight;
  };
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let axis = 0; axis < axes; axis++) index[axis] = Math.floor(i / strides[axis]) % points[axis];
    for (let axis = axes - 1; axis >= 0; axis--) sum += couple(i, axis, -1);
    const diagonal = p++;
    for (let axis = 0; axis < axes; axis++) sum += couple(i, axis, 1);
    [colIndex[diagonal], re[diagonal], rowPtr[i + 1]] = [i, sum, p];
  }
  return SparseMatrix.fromCSR(size, size, { rowPtr, colIndex: colIndex.subarray(0, p), re: re.subarray(0, p) });
}

/** A cube with inclusions that conduct a hundred times better. */
export function composite(points) {
  const wave = (periods, x) => Math.sin(periods * Math.PI * x);
  return diffusion([points, points, points], (x) => (wave(3, x[0]) * wave(4, x[1]) * wave(5, x[2]) > 0.3 ? 100 : 1));
}

export const uniform = (points, weights = [1, 1, 1]) => diffusion(points, (_, axis) => weights[axis]);

/** The eigenvalues of `uniform`, ascending. */
export function levels(points, weights = [1, 1, 1]) {
  const line = (n, axis) =>
    Array.from(
      { length: n },
      (_, j) => weights[axis] * (2 * (n + 1) * Math.sin((Math.PI * (j + 1)) / (2 * n + 2))) ** 2,
    );
  return points
    .map(line)
    .reduce((all, values) => all.flatMap((a) => values.map((b) => a + b)))
    .sort((a, b) => a - b);
}
