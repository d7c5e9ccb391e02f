// Families of problems on a square grid of the unit square, for the sweep benchmark.
import { SparseMatrix } from '../../src/index.js';

type Entry = [col: number, re: number, im: number];

function onGrid(points: number, rowAt: (x: number, y: number) => Entry[]): SparseMatrix {
  const entries = Array.from({ length: points ** 2 }, (_, p) =>
    rowAt(p % points, Math.floor(p / points)).map((entry) => [p, ...entry]),
  ).flat();
  const [row, col, re, im] = [0, 1, 2, 3].map((part) => entries.map((entry) => entry[part]));
  return SparseMatrix.fromTriplets(points ** 2, points ** 2, { row, col, re, im });
}

/** The TM modes of a square lattice of rods with ε = 8.9, with that Bloch phase across the cell along x. */
export function photonicCrystal(points: number, phase: number): { A: SparseMatrix; B: SparseMatrix } {
  const [weight, at] = [
    points ** 2,
    (x: number, y: number): number => ((x + points) % points) + points * ((y + points) % points),
  ];
  const link = (x: number, y: number): Entry => {
    const angle = phase * Math.floor(x / points);
    return [at(x, y), -weight * Math.cos(angle), -weight * Math.sin(angle)];
  };
  const isInRod = (x: number, y: number): boolean =>
    Math.hypot(x + 0.5 - points / 2, y + 0.5 - points / 2) < 0.2 * points;
  return {
    A: onGrid(points, (x, y) => [
      [at(x, y), 4 * weight, 0],
      link(x - 1, y),
      link(x + 1, y),
      link(x, y - 1),
      link(x, y + 1),
    ]),
    B: onGrid(points, (x, y) => [[at(x, y), isInRod(x, y) ? 8.9 : 1, 0]]),
  };
}

/** Anisotropic diffusion in a flow that turns about the centre at that angular speed. */
export function stirredSquare(points: number, speed: number): { A: SparseMatrix } {
  const h = 1 / (points + 1);
  const rowAt = (x: number, y: number): Entry[] => {
    const [u, v] = [-speed * ((y + 1) * h - 0.5), speed * ((x + 1) * h - 0.5)];
    const links = [-1, 1].flatMap((step) => [
      [x + step, y, -1 / h ** 2 + (step * u) / (2 * h)],
      [x, y + step, -1.3 / h ** 2 + (step * v) / (2 * h)],
    ]);
    return [...links, [x, y, 4.6 / h ** 2]]
      .filter(([i, j]) => Math.min(i, j) >= 0 && Math.max(i, j) < points)
      .map(([i, j, re]) => [i + points * j, re, 0]);
  };
  return { A: onGrid(points, rowAt) };
}
