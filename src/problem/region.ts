// A part of the complex plane in which every eigenvalue is wanted.
import { type Scalar, toComplex } from '../matrix/complex.js';
import { checkKeys, checkPositive } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';

/** A rectangle, whose `im` may be left out where the spectrum is real, or a disc. Its boundary belongs to it. */
export type Region = { re: [number, number]; im?: [number, number] } | { center: Scalar; radius: number };

function toInterval(name: string, value: unknown): [number, number] {
  const [low, high] = Array.isArray(value) && value.length === 2 ? value : [];
  if (typeof low === 'number' && typeof high === 'number' && low <= high) return [low, high];
  const got = Array.isArray(value) ? `[${value.slice(0, 4).map(describe).join(', ')}]` : describe(value);
  throw invalidInput(`region.${name} must be [low, high] with low ≤ high, but it is ${got}.`);
}

/** Checks a region, and gives the stretch of the real line in it. If there is none, that ends before it starts. */
export function realStretchOf(region: Region): [number, number] {
  const isDisc = typeof region === 'object' && region !== null && ('center' in region || 'radius' in region);
  checkKeys('region', region, isDisc ? ['center', 'radius'] : ['re', 'im']);
  if ('re' in region || !isDisc) {
    const { re, im = [0, 0] } = region as Extract<Region, { re: unknown }>;
    const [stretch, [below, above]] = [toInterval('re', re), toInterval('im', im)];
    return below <= 0 && above >= 0 ? stretch : [1, 0];
  }
  const { re, im } = toComplex(region.center, 'region.center');
  checkPositive('region.radius', region.radius ?? null);
  const half = Math.sqrt((region.radius - im) * (region.radius + im));
  return half >= 0 ? [re - half, re + half] : [1, 0];
}
