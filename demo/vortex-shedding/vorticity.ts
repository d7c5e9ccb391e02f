// From velocities at the nodes of a graded mesh to vorticity on an even grid of pixels.
import type { Flow } from 'ritzkit/models';
import { CHANNEL } from './channel.js';

const ascending = (coordinates: Float64Array): number[] => [...new Set(coordinates)].sort((a, b) => a - b);

/** For the centre of each pixel along an axis: the mesh line below it, and how far it is towards the next. */
function cellsOf(lines: number[], pixels: number): [line: number, share: number][] {
  return Array.from({ length: pixels }, (_, p) => {
    const at = lines[0] + ((p + 0.5) / pixels) * (lines[lines.length - 1] - lines[0]);
    const line = lines.findLastIndex((coordinate) => coordinate <= at);
    return [line, (at - lines[line]) / (lines[line + 1] - lines[line])];
  });
}

/** ∂v/∂x − ∂u/∂y of a state or a part of a mode, row by row from the bottom left. It is NaN inside the obstacle. */
export function vorticityOf(mesh: Flow['mesh'], state: Float64Array): Float32Array {
  const [xs, ys] = [ascending(mesh.x), ascending(mesh.y)];
  const count = mesh.x.length;
  const nodes: (number | undefined)[][] = xs.map(() => []);
  for (let n = 0; n < count; n++) nodes[xs.indexOf(mesh.x[n])][ys.indexOf(mesh.y[n])] = n;

  /** By central differences, which are one-sided at a wall. */
  function atNode(i: number, j: number): number {
    const n = nodes[i][j];
    if (n === undefined) return Number.NaN;
    const [west, east, south, north] = [
      nodes[i - 1]?.[j] ?? n,
      nodes[i + 1]?.[j] ?? n,
      nodes[i][j - 1] ?? n,
      nodes[i][j + 1] ?? n,
    ];
    const dvdx = (state[count + east] - state[count + west]) / (mesh.x[east] - mesh.x[west]);
    return dvdx - (state[north] - state[south]) / (mesh.y[north] - mesh.y[south]);
  }
  const curl = xs.map((_, i) => ys.map((_, j) => atNode(i, j)));

  const [across, up] = [cellsOf(xs, CHANNEL.columns), cellsOf(ys, CHANNEL.rows)];
  return new Float32Array(across.length * up.length).map((_, p) => {
    const [[i, a], [j, b]] = [across[p % across.length], up[Math.floor(p / across.length)]];
    return (
      (1 - a) * ((1 - b) * curl[i][j] + b * curl[i][j + 1]) + a * ((1 - b) * curl[i + 1][j] + b * curl[i + 1][j + 1])
    );
  });
}
