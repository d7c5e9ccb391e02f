// A part of the complex plane in which every eigenvalue is wanted.
import { abs, type Complex, complex, type Scalar, scale, sub, toComplex } from '../matrix/complex.js';
import { checkKeys, checkPositive } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';

/** A rectangle, whose `im` may be left out where the spectrum is real, or a disc. Its boundary belongs to it. */
export type Region = { re: [number, number]; im?: [number, number] } | { center: Scalar; radius: number };

export type Interval = [number, number];

export interface Box {
  re: Interval;
  im: Interval;
}

export interface Disc {
  center: Complex;
  radius: number;
}

export const lengthOf = ([low, high]: Interval): number => high - low;

/** Half of the chord of a circle at that distance from its centre. NaN past the circle. */
export const halfChord = (radius: number, distance: number): number =>
  Math.sqrt(radius - distance) * Math.sqrt(radius + distance);

const beyond = ([low, high]: Interval, x: number): number => Math.max(low - x, x - high);
const around = (x: number, half: number): Interval => [x - half, x + half];
const common = (a: Interval, b: Interval): Interval => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];

export const boxAround = ({ center, radius }: Disc): Box => ({
  re: around(center.re, radius),
  im: around(center.im, radius),
});

/** What a rectangle has in common with a disc, if one is given. It is convex. */
export class Area {
  /** `box` must be the least rectangle that holds it. */
  constructor(
    readonly box: Box,
    readonly disc?: Disc,
  ) {}

  static ofDisc(disc: Disc): Area {
    return new Area(boxAround(disc), disc);
  }

  get center(): Complex {
    const { re, im } = this.box;
    return complex(re[0] / 2 + re[1] / 2, im[0] / 2 + im[1] / 2);
  }

  get radius(): number {
    return this.reachFrom(this.center);
  }

  /** Whether it is a stretch of the real line, whose boundary is its two ends. */
  get isReal(): boolean {
    return this.box.im[0] === 0 && this.box.im[1] === 0;
  }

  /** Whether the real axis is its mirror line. */
  get isMirrored(): boolean {
    return this.box.im[0] === -this.box.im[1] && (this.disc?.center.im ?? 0) === 0;
  }

  /** The stretch of the real line in it. If there is none, that ends before it starts. */
  get realStretch(): Interval {
    return this.within({ re: this.box.re, im: [0, 0] })?.box.re ?? [1, 0];
  }

  /** How far z lies outside it, or for a negative number inside. Beyond a corner this is a little too small. */
  excess(z: Complex): number {
    const { box, disc } = this;
    return Math.max(
      beyond(box.re, z.re),
      beyond(box.im, z.im),
      disc ? abs(sub(z, disc.center)) - disc.radius : -Infinity,
    );
  }

  /** No point of it is farther from z. */
  reachFrom(z: Complex): number {
    const { box, disc } = this;
    const corner = Math.hypot(beyond(box.re, z.re) + lengthOf(box.re), beyond(box.im, z.im) + lengthOf(box.im));
    return disc ? Math.min(corner, abs(sub(z, disc.center)) + disc.radius) : corner;
  }

  /** Its part in that rectangle, if any. */
  within(other: Box): Area | undefined {
    const { disc } = this;
    let box = { re: common(this.box.re, other.re), im: common(this.box.im, other.im) };
    if (disc) {
      const chord = (along: 're' | 'im', across: 're' | 'im'): Interval => {
        const half = halfChord(disc.radius, Math.max(0, beyond(box[across], disc.center[across])));
        return common(box[along], around(disc.center[along], half));
      };
      box = { re: chord('re', 'im'), im: chord('im', 're') };
    }
    return lengthOf(box.re) >= 0 && lengthOf(box.im) >= 0 ? new Area(box, disc) : undefined;
  }

  widened(margin: number): Area {
    const { box, disc } = this;
    const [re, im] = [box.re, box.im].map(([low, high]): Interval => [low - margin, high + margin]);
    return new Area({ re, im }, disc && { center: disc.center, radius: disc.radius + margin });
  }

  times(factor: number): Area {
    const { box, disc } = this;
    const [re, im] = [box.re, box.im].map(([low, high]): Interval => [low * factor, high * factor]);
    return new Area({ re, im }, disc && { center: scale(disc.center, factor), radius: disc.radius * factor });
  }

  /** A point of its boundary, which t from 0 to 1 goes round anticlockwise. Each quarter is one side of the rectangle. */
  boundaryAt(t: number): Complex {
    const { box, disc, center } = this;
    const side = Math.floor(4 * t);
    const at = ([low, high]: Interval, share: number): number => (1 - share) * low + share * high;
    const s = 4 * t - side;
    const [x, y] = [
      [s, 0],
      [1, s],
      [1 - s, 1],
      [0, 1 - s],
    ][side % 4];
    const z = complex(at(box.re, x), at(box.im, y));
    if (!disc || abs(sub(z, disc.center)) <= disc.radius) return z;
    // Where the ray from the centre leaves the disc.
    const [ray, offset] = [sub(z, center), sub(center, disc.center)];
    const unit = scale(ray, 1 / abs(ray));
    const across = Math.min(disc.radius, Math.abs(unit.re * offset.im - unit.im * offset.re));
    const length = halfChord(disc.radius, across) - (unit.re * offset.re + unit.im * offset.im);
    return complex(center.re + length * unit.re, center.im + length * unit.im);
  }
}

function toInterval(name: string, value: unknown): Interval {
  const [low, high] = Array.isArray(value) && value.length === 2 ? value : [];
  const areNumbers = typeof low === 'number' && typeof high === 'number';
  if (areNumbers && (low < high || (name === 'im' && low === 0 && high === 0))) return [low, high];
  const got = Array.isArray(value) ? `[${value.slice(0, 4).map(describe).join(', ')}]` : describe(value);
  const fault = areNumbers && low === high ? ', which is empty' : areNumbers && low > high ? ', which is inverted' : '';
  throw invalidInput(`region.${name} must be [low, high] with low < high, but it is ${got}${fault}.`);
}

/** Checks a caller's region. */
export function toArea(region: Region): Area {
  const isDisc = typeof region === 'object' && region !== null && ('center' in region || 'radius' in region);
  checkKeys('region', region, isDisc ? ['center', 'radius'] : ['re', 'im']);
  if ('re' in region || !isDisc) {
    const { re, im = [0, 0] } = region as Extract<Region, { re: unknown }>;
    return new Area({ re: toInterval('re', re), im: toInterval('im', im) });
  }
  const center = toComplex(region.center, 'region.center');
  checkPositive('region.radius', region.radius ?? null);
  return Area.ofDisc({ center, radius: region.radius });
}
