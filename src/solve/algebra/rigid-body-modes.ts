import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type MatrixLike, toDense, toMatrix } from '../../matrix/matrix-like.js';
import { invalidInput } from '../../run/error.js';

/**
 * The translations and rotations of a body, as columns for the `nearNullSpace` of multigrid. `coordinates` has a row for
 * each node, with 2 or 3 columns. A node's displacements are taken to be consecutive unknowns, in the order of the axes.
 */
export function rigidBodyModes(coordinates: MatrixLike): DenseMatrix {
  const { rows: nodes, cols: axes, re: positions, isComplex } = toDense(toMatrix(coordinates, 'coordinates'));
  if (isComplex || (axes !== 2 && axes !== 3)) {
    throw invalidInput(
      `coordinates must be real, with a row for each node and 2 or 3 columns, but it is ${nodes} × ${axes}.`,
    );
  }
  const planes =
    axes === 2
      ? [[0, 1]]
      : [
          [1, 2],
          [2, 0],
          [0, 1],
        ];
  const [size, count] = [axes * nodes, axes + planes.length];
  const modes = new Float64Array(size * count);
  // Rotations about the centre keep their digits for a body that lies far from the origin.
  const centre = Array.from({ length: axes }, (_, a) =>
    positions.subarray(a * nodes, (a + 1) * nodes).reduce((sum, x) => sum + x / nodes, 0),
  );
  for (let node = 0; node < nodes; node++) {
    for (let a = 0; a < axes; a++) modes[a * size + axes * node + a] = 1;
    for (const [r, [a, b]] of planes.entries()) {
      const at = (axes + r) * size + axes * node;
      modes[at + a] = centre[b] - positions[b * nodes + node];
      modes[at + b] = positions[a * nodes + node] - centre[a];
    }
  }
  return DenseMatrix.adopt(size, count, modes);
}
