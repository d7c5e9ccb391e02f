// A state as a lit surface inside the wire frame of the pyramid, by casting one ray for each pixel.
import type { QuantumDotGrid } from 'ritzkit/models';
import { type Camera, cameraAt, dot, LAMP, type Vector } from '../math/camera.js';
import { fullArea, MARGIN } from '../plot/axes.js';
import { html, svg } from '../ui/dom.js';

/** The surface is |u| = LEVEL, for a state whose peak is 1. */
const LEVEL = 0.4;
const COLOURS = { positive: [236, 122, 62], negative: [66, 142, 216] };
const BISECTIONS = 5;
/** A ray's step in cells, but at least this share of the pyramid's height, so that a fine mesh costs no more. */
const STEP = { cells: 0.7, share: 0.08 };

/** Trilinear interpolation, at a position in nm. It is 0 beyond the outermost vertices. */
function sampler(
  { shape: [nx, ny, nz], spacing }: QuantumDotGrid,
  state: Float64Array,
): (x: number, y: number, z: number) => number {
  return (x, y, z) => {
    const u = x / spacing[0] - 1;
    const v = y / spacing[1] - 1;
    const w = z / spacing[2] - 1;
    if (!(u >= 0 && v >= 0 && w >= 0 && u < nx - 1 && v < ny - 1 && w < nz - 1)) return 0;
    const corner = (u | 0) + nx * ((v | 0) + ny * (w | 0));
    const a = u - (u | 0);
    const b = v - (v | 0);
    const c = w - (w | 0);
    let sum = 0;
    for (let side = 0; side < 4; side++) {
      const p = corner + nx * ((side & 1) + ny * (side >> 1));
      sum += (side & 1 ? b : 1 - b) * (side >> 1 ? c : 1 - c) * (state[p] + a * (state[p + 1] - state[p]));
    }
    return sum;
  };
}

/** Along each of the camera's axes, the range that holds the surface. */
function boundsOf({ shape, spacing }: QuantumDotGrid, state: Float64Array, camera: Camera): number[][] {
  const bounds = camera.map(() => [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]);
  const room = Math.max(...spacing);
  for (let p = 0; p < state.length; p++) {
    if (Math.abs(state[p]) < LEVEL) continue;
    const vertex = [p % shape[0], Math.floor(p / shape[0]) % shape[1], Math.floor(p / (shape[0] * shape[1]))];
    const position = vertex.map((index, a) => (index + 1) * spacing[a]);
    for (const [a, range] of bounds.entries()) {
      range[0] = Math.min(range[0], dot(position, camera[a]) - room);
      range[1] = Math.max(range[1], dot(position, camera[a]) + room);
    }
  }
  return bounds;
}

/** The colour seen at a point of the screen, in nm, or nothing where the ray misses. */
function tracer(
  grid: QuantumDotGrid,
  state: Float64Array,
  camera: Camera,
): (s: number, t: number) => number[] | undefined {
  const sample = sampler(grid, state);
  const [right, up, into] = camera;
  const [across, high, deep] = boundsOf(grid, state, camera);
  const h = Math.min(...grid.spacing);
  const step = Math.max(STEP.cells * h, STEP.share * grid.height);
  const at = (s: number, t: number, d: number): number =>
    sample(s * right[0] + t * up[0] + d * into[0], s * right[1] + t * up[1] + d * into[1], t * up[2] + d * into[2]);
  return (s, t) => {
    if (s < across[0] || s > across[1] || t < high[0] || t > high[1]) return undefined;
    let d = deep[0];
    while (d < deep[1] && Math.abs(at(s, t, d)) < LEVEL) d += step;
    if (d >= deep[1]) return undefined;
    for (let i = 1; i <= BISECTIONS; i++) d += (Math.abs(at(s, t, d)) < LEVEL ? step : -step) / 2 ** i;
    const sign = Math.sign(at(s, t, d));
    const slope = [
      at(s + h, t, d) - at(s - h, t, d),
      at(s, t + h, d) - at(s, t - h, d),
      at(s, t, d + h) - at(s, t, d - h),
    ];
    const facing = Math.max(0, (-sign * dot(slope, LAMP)) / Math.sqrt(dot(slope, slope)));
    const gleam = 70 * facing ** 30;
    return (sign > 0 ? COLOURS.positive : COLOURS.negative).map((part) => part * (0.42 + 0.62 * facing) + gleam);
  };
}

/** `turn` is in radians about the vertical. */
export function drawOrbital(container: HTMLElement, grid: QuantumDotGrid, state: Float64Array, turn: number): void {
  const { apex, base, height } = grid;
  const camera = cameraAt(turn);
  const [width, side] = [Math.max(1, container.clientWidth), Math.round(fullArea(container).height + MARGIN.bottom)];
  const perNm = Math.min(width / (1.6 * base), side / (1.3 * height + 0.45 * base));
  const [s0, t0] = camera.map((axis) => dot([apex[0], apex[1], apex[2] - 0.7 * height], axis));

  const trace = tracer(grid, state, camera);
  const image = new ImageData(width, side);
  for (let p = 0; p < width * side; p++) {
    const colour = trace(s0 + ((p % width) - width / 2) / perNm, t0 - (Math.floor(p / width) - side / 2) / perNm);
    if (!colour) continue;
    image.data.set(colour, 4 * p);
    image.data[4 * p + 3] = 255;
  }
  const canvas = html('canvas', { width, height: side, class: 'soft' });
  canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);

  const project = (point: Vector): string =>
    `${width / 2 + perNm * (dot(point, camera[0]) - s0)} ${side / 2 - perNm * (dot(point, camera[1]) - t0)}`;
  const feet = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ].map(([a, b]) => project([apex[0] + (a * base) / 2, apex[1] + (b * base) / 2, apex[2] - height]));
  const d = `M${feet.join('L')}Z${feet.map((foot) => `M${foot}L${project(apex)}`).join('')}`;
  const label = 'A surface of the wave function, in the pyramid';
  container.replaceChildren(
    canvas,
    svg('svg', { width, height: side, role: 'img', 'aria-label': label }, svg('path', { class: 'outline wire', d })),
  );
}
