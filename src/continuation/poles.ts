// The factors of T(σ) at a few points σ, each from the parameter at which it was made. They precondition the steps
// that follow, until their extra iterations have cost a few times as much as new ones would.
import { randomize } from '../backend/blocks.js';
import type { Run } from '../call/run.js';
import type { Factorizer } from '../factor/factorizer.js';
import { abs, type Complex, sub } from '../matrix/complex.js';
import { widthOf } from '../matrix/packed-matrix.js';
import { Factors, type Inverse } from '../problem/factors.js';
import type { SplitForm } from '../problem/split-form.js';
import type { Snapshot } from './snapshot.js';
import type { Space } from './space.js';

export interface Pole {
  shift: Complex;
  inverse: Inverse;
  /** The modelled seconds of the extra iterations that it has needed. */
  debt: number;
}

const MOST_POLES = 4;

export class Poles {
  /** The last used is last. */
  private held: Pole[] = [];

  constructor(
    private readonly run: Run,
    private readonly factorizer: Factorizer,
  ) {}

  factorsOf(snapshot: Snapshot, form: SplitForm): Factors {
    return new Factors(form, snapshot.symmetry, this.run.monitor, this.run.options.threads, this.factorizer);
  }

  nearest(value: Complex): Pole | undefined {
    const [pole] = this.held.toSorted((a, b) => abs(sub(a.shift, value)) - abs(sub(b.shift, value)));
    if (pole) this.held = [...this.held.filter((other) => other !== pole), pole];
    return pole;
  }

  /** New factors, in the place of any within `radius`. Nothing if they do not fit beside so many vectors. */
  async add(
    snapshot: Snapshot,
    form: SplitForm,
    shift: Complex,
    radius: number,
    vectors: number,
  ): Promise<Pole | undefined> {
    const [factors, point] = [this.factorsOf(snapshot, form), snapshot.weightsAt(shift)];
    this.drop((pole, i) => abs(sub(pole.shift, shift)) <= radius || i <= this.held.length - MOST_POLES);
    while (!(await factors.canFactor(point, vectors, { copies: this.held.length + 1 }))) {
      if (this.held.length === 0) return undefined;
      this.drop((_, i) => i === 0);
    }
    this.held.push({ shift, inverse: await factors.at(point), debt: 0 });
    return this.held.at(-1);
  }

  /** About ‖T(σ)⁻¹‖ in the space's weight, from one random solve. For a normal problem it is 1/|λ − σ| for the nearest λ. */
  async resolventNorm({ inverse }: Pole, { host, size }: SplitForm, space: Space): Promise<number> {
    const x = host.allocate(size, 1, inverse.field, 'wide');
    randomize(host, x, this.run.random);
    const data = host.view(x, 0);
    for (let i = 0; i < size; i++) data[i * widthOf(x.field)] *= Math.sqrt(3 * space.weights[i]);
    await inverse.apply(host, x, x);
    const norm = space.norm(x);
    host.free(x);
    return norm;
  }

  drop(isSpent: (pole: Pole, i: number) => boolean = () => true): void {
    const spent = this.held.filter(isSpent);
    for (const { inverse } of spent) inverse.free();
    this.held = this.held.filter((pole) => !spent.includes(pole));
  }
}
