// A mode as the moving surface of the bar: its faces that are turned to the viewer, painted from the back to the front.
import { type Camera, cameraAt, dot, LAMP, type Vector } from '../math/camera.js';
import { fullArea } from '../plot/axes.js';
import { channelsAt, sequential } from '../plot/colours.js';
import { html } from '../ui/dom.js';
import type { Mesh } from './worker.js';

/** The largest displacement, as a share of the length; or less, so that no element is strained by more than this. */
const MOST = { displacement: 0.07, strain: 0.45 };
/** The part of the colour map that is used. Its ends would not show on both backgrounds. */
const COLOURS = { from: 0.22, to: 0.92 };
const WALL = { margin: 0.07, colour: '#8883' };

interface Node {
  /** In the camera's axes, from the middle of the bar. */
  place: Vector;
  motion: Vector;
}

interface Face {
  /** Anticlockwise, seen from outside. */
  corners: Node[];
  colour: number[];
}

const length = (v: Vector): number => Math.sqrt(dot(v, v));
const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** The corners of each face of the surface. The nodes at x = 0 are clamped, and have no unknowns. */
function surfaceOf({ cells, sides }: Mesh, mode: Float64Array, camera: Camera): Node[][] {
  const seen = (v: Vector): Vector => camera.map((axis) => dot(v, axis));
  const nodeAt = ([i, j, k]: number[]): Node => {
    const first = 3 * (i - 1 + cells[0] * (j + (cells[1] + 1) * k));
    return {
      place: seen([i, j, k].map((index, a) => sides[a] * (index / cells[a] - 0.5))),
      motion: seen(i === 0 ? [0, 0, 0] : [...mode.subarray(first, first + 3)]),
    };
  };
  const faces: Node[][] = [];
  for (let side = 0; side < 6; side++) {
    const [normal, isFar] = [side >> 1, side & 1];
    const [u, v] = isFar ? [(normal + 1) % 3, (normal + 2) % 3] : [(normal + 2) % 3, (normal + 1) % 3];
    for (let p = 0; p < cells[u] * cells[v]; p++) {
      const corners = [0, 1, 3, 2].map((corner) => {
        const index = [0, 0, 0];
        index[normal] = isFar * cells[normal];
        index[u] = (p % cells[u]) + (corner & 1);
        index[v] = Math.floor(p / cells[u]) + (corner >> 1);
        return nodeAt(index);
      });
      faces.push(corners);
    }
  }
  return faces;
}

/** The faces, coloured by how far they move, and the factor that magnifies the mode. */
function facesOf(mesh: Mesh, mode: Float64Array, camera: Camera): { faces: Face[]; amplitude: number } {
  const surface = surfaceOf(mesh, mode, camera);
  const largest = (numbers: number[]): number => numbers.reduce((a, b) => Math.max(a, b));
  const reaches = surface.map((corners) => corners.reduce((sum, { motion }) => sum + length(motion) / 4, 0));
  const strains = surface.map(([a, , c]) => length(minus(a.motion, c.motion)) / length(minus(a.place, c.place)));
  const peak = largest(reaches);
  const faces = surface.map((corners, f) => ({
    corners,
    colour: channelsAt(sequential, COLOURS.from + ((COLOURS.to - COLOURS.from) * reaches[f]) / peak),
  }));
  return { faces, amplitude: Math.min((MOST.displacement * mesh.sides[0]) / peak, MOST.strain / largest(strains)) };
}

/** `turn` is in radians. It returns what paints the bar with the mode at a share of its amplitude, from −1 to 1. */
export function drawShape(
  container: HTMLElement,
  mesh: Mesh,
  mode: Float64Array,
  turn: number,
): (share: number) => void {
  const { sides } = mesh;
  const camera = cameraAt(turn);
  const [width, height] = [Math.max(1, container.clientWidth), Math.round(fullArea(container, 0.9).height)];
  const canvas = html('canvas', {
    ...{ width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) },
    ...{ class: 'scene', role: 'img', 'aria-label': 'The bar, as it moves in the chosen mode' },
  });
  container.replaceChildren(canvas);
  const context = canvas.getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D;
  const room = sides.map((side) => side + 2 * MOST.displacement * sides[0]);
  const [across, up] = camera.map((axis) => dot(room, axis.map(Math.abs)));
  const perMetre = Math.min(canvas.width / across, canvas.height / up);
  const outline = (corners: Vector[]): void => {
    context.beginPath();
    for (const [s, t] of corners) context.lineTo(canvas.width / 2 + perMetre * s, canvas.height / 2 - perMetre * t);
    context.closePath();
  };
  const wall = [0, 1, 3, 2].map((corner) => {
    const [y, z] = [corner & 1, corner >> 1].map((bit, a) => (2 * bit - 1) * (sides[a + 1] / 2 + WALL.margin));
    return camera.map((axis) => dot([-sides[0] / 2, y, z], axis));
  });
  const { faces, amplitude } = facesOf(mesh, mode, camera);

  return (share) => {
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.fillStyle = WALL.colour;
    outline(wall);
    context.fill();
    const factor = share * amplitude;
    const visible = faces.flatMap(({ corners, colour }) => {
      const moved = corners.map(({ place, motion }) => place.map((part, a) => part + factor * motion[a]));
      const [d, e] = [minus(moved[2], moved[0]), minus(moved[3], moved[1])];
      // The camera's axes are left-handed, which turns the cross product round.
      const normal = [d[2] * e[1] - d[1] * e[2], d[0] * e[2] - d[2] * e[0], d[1] * e[0] - d[0] * e[1]];
      const light = 0.62 + (0.42 * Math.max(0, dot(normal, LAMP))) / length(normal);
      return normal[2] < 0 ? { moved, colour, light, depth: moved[0][2] + moved[2][2] } : [];
    });
    context.lineWidth = devicePixelRatio;
    context.lineJoin = 'round';
    for (const { moved, colour, light } of visible.sort((a, b) => b.depth - a.depth)) {
      const shade = (level: number): string => `rgb(${colour.map((part) => Math.round(part * level)).join()})`;
      [context.fillStyle, context.strokeStyle] = [shade(light), shade(0.82 * light)];
      outline(moved);
      context.fill();
      context.stroke();
    }
  };
}
