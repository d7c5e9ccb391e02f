// The values of some functions on the boundary of an area, and at a few points inside. They are densest where a
// function bends most, so that they crowd towards a singularity nearby, and run into one that lies on the boundary.
import { abs, add, type Complex, scale, sub } from '../matrix/complex.js';
import type { Area } from '../problem/region.js';
import type { Functions } from '../problem/split-form.js';
import type { Singularity } from './functions.js';

export interface Sample {
  z: Complex;
  values: Complex[];
}

/** The stretches that the boundary starts with, and the points inside. */
const FIRST = { stretches: 32, inside: 12 };
/** A stretch is halved if a function's value at its middle is off the chord by this share of its size there. */
const BEND = 0.04;
/** A stretch of this share of the boundary that is still bent holds a singularity. */
const SHORTEST: number = 2 ** -36;
/** More samples than this would need too high a degree. */
const MOST_SAMPLES = 1200;
const GOLDEN = 0.6180339887498949;

/**
 * `fitted` are for the fit, and `checks` lie between them. Where the functions are too rough for that, it gives the
 * worst place.
 */
export function sampleArea(functions: Functions, area: Area): { fitted: Sample[]; checks: Sample[] } | Singularity {
  let infinite: Singularity | undefined;
  const sampleAt = (z: Complex): Sample => {
    const values = functions.at(z);
    const term = values.findIndex((value) => !Number.isFinite(abs(value)));
    if (term >= 0) infinite ??= { term, at: z, kind: 'infinite' };
    return { z, values };
  };
  const { center } = area;
  const inside = Array.from({ length: 2 * FIRST.inside }, (_, k) =>
    sampleAt(
      add(center, scale(sub(area.boundaryAt((k * GOLDEN) % 1), center), Math.sqrt((k + 0.5) / FIRST.inside / 2))),
    ),
  );
  const ends = Array.from({ length: FIRST.stretches + 1 }, (_, k) => sampleAt(area.boundaryAt(k / FIRST.stretches)));
  // Near a zero of a function, its size elsewhere counts.
  const typical = ends[0].values.map(
    (_, i) => ends.map(({ values }) => abs(values[i])).sort((a, b) => a - b)[FIRST.stretches / 4],
  );
  const [fitted, checks] = [0, 1].map((parity) => inside.filter((_, k) => k % 2 === parity));

  const stretches = ends
    .slice(1)
    .map((last, k) => ({ from: k / FIRST.stretches, length: 1 / FIRST.stretches, first: ends[k], last }));
  for (let stretch = stretches.pop(); stretch && !infinite; stretch = stretches.pop()) {
    const { from, length, first, last } = stretch;
    const middle = sampleAt(area.boundaryAt(from + length / 2));
    const bends = middle.values.map((value, i) => {
      const off = abs(sub(value, scale(add(first.values[i], last.values[i]), 0.5)));
      return off && off / Math.max(typical[i], abs(first.values[i]), abs(last.values[i]));
    });
    const bend = Math.max(...bends);
    if (!(bend > BEND)) {
      fitted.push(first, middle);
      checks.push(sampleAt(area.boundaryAt(from + length * (checks.length % 2 ? 0.27 : 0.77))));
      continue;
    }
    const term = bends.indexOf(bend);
    if (fitted.length > MOST_SAMPLES) return { term, at: middle.z, kind: 'rough' };
    if (length <= SHORTEST) {
      return { term, at: middle.z, kind: abs(middle.values[term]) > 1e3 * typical[term] ? 'pole' : 'jump' };
    }
    stretches.push({ from, length: length / 2, first, last: middle });
    stretches.push({ from: from + length / 2, length: length / 2, first: middle, last });
  }
  return infinite ?? { fitted, checks };
}
