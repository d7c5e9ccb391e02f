// Graded meshes of rectangular Q2–Q1 elements, each spanning 2 × 2 intervals between velocity nodes.

/** A stretch of an axis, from its fine end to its coarse end. */
export type Segment = [fine: number, coarse: number];

export interface Geometry {
  x: Segment[];
  y: Segment[];
  /** Whether a point lies strictly inside a solid body. */
  isSolid(x: number, y: number): boolean;
  /** The x-velocity at a point where the velocity is imposed, and nothing elsewhere. The y-velocity there is 0. */
  imposed(x: number, y: number): number | undefined;
  /** Without an outflow the pressure is fixed at the first node. */
  isEnclosed: boolean;
}

/** The unknowns are all x-velocities, all y-velocities and then the pressures, each with x running fastest. */
export interface FlowMesh {
  size: number;
  /** The coordinates of the velocity nodes. */
  x: Float64Array;
  y: Float64Array;
  /** The velocity node at which each pressure sits. */
  pressureNodes: Int32Array;
  elements: { unknowns: number[]; width: number; height: number }[];
  isFixed: Uint8Array;
  /** The imposed values, and zero for every other unknown. */
  boundaryState: Float64Array;
}

const BISECTIONS = 60;

/** N = length/h intervals of widths c, c/r, c/r², … from the coarse end, with c = h·log₂(2N)/2. Ascending. */
function gradedPoints([fine, coarse]: Segment, resolution: number): number[] {
  const count = Math.round(Math.abs(coarse - fine) * resolution);
  const widest = Math.log2(2 * count) / 2 / count;
  const shares = (ratio: number): number[] => {
    const sums = [0];
    for (let i = 0; i < count; i++) sums.push(sums[i] + widest / ratio ** i);
    return sums;
  };
  let [low, high] = [1, 2];
  for (let i = 0; i < BISECTIONS; i++) {
    const middle = (low + high) / 2;
    if (shares(middle)[count] > 1) low = middle;
    else high = middle;
  }
  const points = shares(low).map((share, i) => (i === count ? fine : coarse + share * (fine - coarse)));
  return fine < coarse ? points.reverse() : points;
}

/** Every second point is an element's midpoint. */
function axis(segments: Segment[], resolution: number): number[] {
  const points = segments.flatMap((segment, s) => gradedPoints(segment, resolution).slice(s === 0 ? 0 : 1));
  return points.map((point, i) => (i % 2 === 1 ? (points[i - 1] + points[i + 1]) / 2 : point));
}

export function buildMesh(geometry: Geometry, resolution: number): FlowMesh {
  const [xs, ys] = [axis(geometry.x, resolution), axis(geometry.y, resolution)];
  const [x, y, pressureNodes]: number[][] = [[], [], []];
  const [nodeAt, pressureAt] = [0, 1].map(() => new Int32Array(xs.length * ys.length));
  for (let j = 0; j < ys.length; j++) {
    for (let i = 0; i < xs.length; i++) {
      if (geometry.isSolid(xs[i], ys[j])) continue;
      nodeAt[i + j * xs.length] = x.length;
      if (i % 2 === 0 && j % 2 === 0) pressureAt[i + j * xs.length] = pressureNodes.push(x.length) - 1;
      x.push(xs[i]);
      y.push(ys[j]);
    }
  }

  const nodes = x.length;
  const elements: FlowMesh['elements'] = [];
  for (let j = 0; j + 2 < ys.length; j += 2) {
    for (let i = 0; i + 2 < xs.length; i += 2) {
      if (geometry.isSolid(xs[i + 1], ys[j + 1])) continue;
      const points = (offsets: number[]): number[] =>
        offsets.flatMap((b) => offsets.map((a) => i + a + (j + b) * xs.length));
      const velocities = points([0, 1, 2]).map((point) => nodeAt[point]);
      const pressures = points([0, 2]).map((point) => 2 * nodes + pressureAt[point]);
      const unknowns = [...velocities, ...velocities.map((node) => nodes + node), ...pressures];
      elements.push({ unknowns, width: xs[i + 2] - xs[i], height: ys[j + 2] - ys[j] });
    }
  }

  const size = 2 * nodes + pressureNodes.length;
  const [isFixed, boundaryState] = [new Uint8Array(size), new Float64Array(size)];
  for (let node = 0; node < nodes; node++) {
    const velocity = geometry.imposed(x[node], y[node]);
    if (velocity === undefined) continue;
    isFixed[node] = isFixed[nodes + node] = 1;
    boundaryState[node] = velocity;
  }
  if (geometry.isEnclosed) isFixed[2 * nodes] = 1;
  const coordinates = { x: Float64Array.from(x), y: Float64Array.from(y) };
  return { size, ...coordinates, pressureNodes: Int32Array.from(pressureNodes), elements, isFixed, boundaryState };
}
