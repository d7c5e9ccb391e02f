// The scalar functions of a nonlinear problem, of which only values are known.
import { shortly } from '../call/doubts.js';
import { abs, add, type Complex, complex, div, scale, sub, ZERO } from '../matrix/complex.js';
import type { Functions } from '../problem/split-form.js';
import { type EigenError, invalidInput } from '../run/error.js';
import type { ScalarFunction } from './formula.js';

export interface NamedFunction {
  /** What an error calls it. */
  name: string;
  f: ScalarFunction;
}

/** A place where one of the functions is not analytic, or at least is hard to approximate. */
export interface Singularity {
  term: number;
  at: Complex;
  kind: 'infinite' | 'pole' | 'jump' | 'rough' | 'steep';
}

/** The differences along both axes are averaged, which leaves about the square of their disagreement. */
const AGREEMENT = 1e-5;
const FIRST_STEP = 1e-3;
const MOST_SHRINKINGS = 12;

/** f′(z) by central differences along both axes. They agree once the step is well inside the nearest singularity. */
function slopeOf(f: ScalarFunction, z: Complex, size: number): Complex {
  let best = { slope: ZERO, doubt: Number.POSITIVE_INFINITY };
  const value = f(z);
  const quotient = (a: Complex, b: Complex): Complex => div(sub(f(a), f(b)), sub(a, b));
  for (let i = 0, h = FIRST_STEP * size; i < MOST_SHRINKINGS; i++, h /= 8) {
    const [ahead, behind] = [add(z, complex(h)), sub(z, complex(h))];
    const along = quotient(ahead, behind);
    // On a cut along the real axis, the values below belong to another branch.
    const across =
      z.im === 0 && i >= MOST_SHRINKINGS / 4 ? undefined : quotient(add(z, complex(0, h)), sub(z, complex(0, h)));
    const other = across ?? quotient(add(z, complex(h / 2)), sub(z, complex(h / 2)));
    const slope = across ? scale(add(along, across), 0.5) : add(other, scale(sub(other, along), 1 / 3));
    const doubt = abs(sub(along, other)) + (Number.EPSILON * abs(value)) / h;
    if (doubt <= AGREEMENT * abs(slope) || (i === 0 && abs(along) === 0 && abs(other) === 0)) return slope;
    if (doubt < best.doubt) best = { slope, doubt };
  }
  return best.slope;
}

/** Functions vanish together where each is below this share of its least size on a circle, whose radius is that share of |z|. */
const VANISHING = { size: 1e-8, radius: 0.25 };

/** Eight points of a circle. */
export const ringAround = (center: Complex, radius: number): Complex[] =>
  Array.from({ length: 8 }, (_, k) => 0.3 + (k * Math.PI) / 4).map((angle) =>
    add(center, complex(radius * Math.cos(angle), radius * Math.sin(angle))),
  );

export class TermFunctions implements Functions {
  /** `size` is about the distance over which they are used. */
  constructor(
    private readonly terms: readonly NamedFunction[],
    readonly reference: Complex,
    private readonly size: number,
    readonly areReal: boolean,
  ) {}

  at(z: Complex): Complex[] {
    return this.terms.map(({ f }) => f(z));
  }

  sizesAt(z: Complex): number[] {
    const sizes = this.at(z).map(abs);
    const ring = ringAround(z, VANISHING.radius * Math.max(abs(z), this.size));
    const around: number[] = [];
    for (const [i, { f }] of this.terms.entries()) {
      around.push(Math.min(...ring.map((point) => abs(f(point)))));
      if (!(sizes[i] <= VANISHING.size * around[i] && Number.isFinite(around[i]))) return sizes;
    }
    return around;
  }

  slopesAt(z: Complex): Complex[] {
    return this.terms.map(({ f }) => slopeOf(f, z, Math.max(this.size, abs(z))));
  }

  /** A clause that says what is wrong, and where. `blur` is how far off the place may be. */
  describe({ term, at, kind }: Singularity, blur: number): string {
    const [re, im] = [at.re, at.im].map((x) => (Math.abs(x) > blur ? x : 0));
    const fault = {
      infinite: 'is not finite at',
      pole: 'has a pole or a branch point near',
      jump: 'jumps, as across a branch cut, near',
      steep: 'grows too fast near',
      rough: 'is not analytic, or has too few good digits, near',
    }[kind];
    return `${this.terms[term].name} ${fault} z = ${shortly(complex(re, im))}`;
  }

  errorOf(singularity: Singularity, blur: number, advice: string): EigenError {
    return invalidInput(`${this.describe(singularity, blur)}. ${advice}`);
  }
}
