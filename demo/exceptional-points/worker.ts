// Maps the smallest gap over the plane of couplings, and finds where it closes.
import type { ComplexVector } from 'ritzkit';
import { abs, scale } from '../math/complex.js';
import { type Context, InputError } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { type BackendName, type Summary, summarise } from '../run/summary.js';
import { formatCount } from '../ui/format.js';
import { type Lipkin, orderOf, spectraAt, squaredGap } from './lipkin.js';
import { dipsOf, type ExceptionalPoint, locate } from './locate.js';

interface Request extends Lipkin {
  range: number;
  pixels: number;
  backend: BackendName;
}

export interface GapMap {
  model: Lipkin;
  range: number;
  /** log₁₀ of the gap on a square of cells over [−range, range]², from the bottom left. */
  map: Float64Array;
  /** `levels` has the eigenvalues at z·t for each t of `fractions`. */
  points: (ExceptionalPoint & { levels: ComplexVector })[];
  fractions: number[];
  summary: Summary;
}

/** From 0 to 2, and crowded round 1, where the levels turn sharply. */
const FRACTIONS = Array.from({ length: 121 }, (_, i) => 1 + (i / 60 - 1) * Math.abs(i / 60 - 1));
/** In cells: how far from its dip a point may lie. */
const REACH = 3;
/** The entries of a batch of two gigabytes. */
const MOST_ENTRIES = 2 ** 27;

/** The spectrum is the same at −z, and conjugate at z̄, so one quadrant gives the plane. */
function mirrored(quadrant: Float64Array, side: number): Float64Array {
  const fold = (i: number): number => (i < side ? side - 1 - i : i - side);
  return new Float64Array(4 * side * side).map(
    (_, p) => quadrant[fold(p % (2 * side)) + side * fold(Math.floor(p / (2 * side)))],
  );
}

export async function solve({ range, pixels, backend, ...model }: Request, context: Context<never>): Promise<GapMap> {
  const { signal } = context;
  const [side, order] = [Math.ceil(pixels / 2), orderOf(model)];
  if ((side * order) ** 2 > MOST_ENTRIES)
    throw new InputError('Map: So many matrices do not fit in memory. Choose fewer pixels or spins.');
  const cell = range / side;
  const grid = Array.from({ length: side * side }, (_, p) =>
    scale(cell, { re: (p % side) + 0.5, im: Math.floor(p / side) + 0.5 }),
  );
  const spectra = await spectraAt(model, grid, {
    backend,
    ...begin(context, { name: 'Mapping', wanted: grid.length * order }),
  });
  const quadrant = Float64Array.from(grid, (_, k) => Math.log10(abs(squaredGap(spectra, order, k))) / 2);

  context.report({ stage: { name: 'Locating the points' } });
  const seeds = dipsOf(quadrant, side).map((p) => grid[p]);
  const points = [];
  for (const point of await locate(model, seeds, REACH * cell, signal)) {
    const { values } = await spectraAt(
      model,
      FRACTIONS.map((t) => scale(t, point.z)),
      { signal },
    );
    points.push({ ...point, levels: values });
  }
  const summary = await summarise(spectra, `${formatCount(grid.length)} matrices of order ${order}`, backend);
  return { model, range, map: mirrored(quadrant, side), points, fractions: FRACTIONS, summary };
}

serve(solve);
