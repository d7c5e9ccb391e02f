// Makes sure of the eigenvalues at an end of the spectrum, and finds those that the plain iteration has not.
//
// The wanted part of the plane is what beats the last value found: a half-plane, or the outside of a circle. Each Arnoldi
// run excludes all but a neighbourhood of its Ritz values. So the answer stands once every Ritz value in the wanted part,
// and every point of its edge, is excluded by some run. The first run sees the spectrum from outside. After it, a pole is
// placed at each point that is still in doubt. There the doubt is cleared, or an eigenvalue shows itself and is locked.

import type { Block } from '../backend/workspace.js';
import { abs, add, type Complex, complex, conj, mul, ONE, scale, sub, ZERO } from '../matrix/complex.js';
import { leastKey } from '../problem/bounds.js';
import { reportProgress } from '../problem/progress.js';
import { Selection } from '../problem/selection.js';
import type { Status, Task } from '../problem/task.js';
import { Decomposition } from './decomposition.js';
import type { RitzValue } from './exclusion.js';
import { Exclusion, RESOLUTION } from './exclusion.js';
import { defaultBasisSize, KrylovSchurIteration } from './krylov-schur.js';
import type { KrylovOptions } from './nearest.js';
import { CREDIBLE, transformAt } from './poles.js';
import type { Transform } from './transform.js';

/** A point that may be a wanted eigenvalue, and the length on which to look there. */
interface Doubt {
  point: Complex;
  length: number;
}

/** The steps of one Arnoldi run. */
const RUN_STEPS = 40;
/**
 * The poles that may be spent, beyond two for each wanted eigenvalue. Where the whole spectrum runs along the edge, as
 * a lightly damped structure's does in the differential suite, each excludes a stretch of some 25 pairs.
 */
const POLES = { least: 20, most: 100, valuesEach: 25 };
/** At a pole the wanted values get this many basis lengths of steps to converge. After that a nearer pole does better. */
const BASES_PER_POLE = 4;
/** They get none unless the nearest has a residual below this share of |μ|. */
const PROMISING = 1e-2;
/** A point of the edge is followed by one at this share of its distance from the nearest Ritz value. */
const EDGE_STEP = 0.2;

/** The share of the last pole's reach along the edge that the next is trusted to have. At 0.8 every other leaves a gap. */
const STRIDE = 0.5;

/** So many leaps cross the longest spectrum that the poles could exclude. */
const MOST_LEAPS = 8;

const distance = (a: Complex, b: Complex): number => abs(sub(a, b));

export class EdgeSearch {
  readonly values: Complex[] = [];
  private readonly krylov: Decomposition;
  private readonly exclusions: Exclusion[] = [];
  /** Ritz values that some run has excluded. */
  private readonly dismissed: Set<RitzValue> = new Set();
  /** Where on the edge the last pole was put. */
  private lastPole: number = Number.NaN;
  private readonly visited: Complex[] = [];
  /** A key that no eigenvalue beats. */
  private bound: number = Number.NEGATIVE_INFINITY;
  /** The run from outside, the steps that the first took to exclude the edge, and how many have followed it. */
  private readonly outside: { run?: Exclusion; needed: number; repeats: number } = { needed: 0, repeats: 0 };
  /** Where better values lay at the rim of what the last pole resolved: the next place to look, and the leaps so far. */
  private ahead: (Doubt & { leaps: number }) | undefined;
  private radius: number = 0;
  /** How far the edge is excluded in each direction. It only moves outward, into what has been excluded with it. */
  private readonly walked: Record<number, number> = {};
  private hasTriedPerron: boolean = false;

  /** `outer` sees the whole finite spectrum, and `selection` is the one for it. */
  constructor(
    private readonly task: Task,
    private readonly outer: Transform,
    private readonly selection: Selection,
    private readonly options: KrylovOptions,
  ) {
    this.krylov = new Decomposition(task, task.problem.hasRealSpectrum ? outer.field : 'complex');
  }

  get basis(): Block {
    return this.krylov.basis;
  }

  /** Starts from an orthonormal basis of an invariant subspace. `outerSteps` may be spent before any pole is used. */
  async run(
    basis: Block,
    values: readonly Complex[],
    outerSteps: number,
    mayFactor: () => Promise<boolean>,
  ): Promise<Status> {
    const { task, outer, selection } = this;
    await this.krylov.adopt(basis);
    this.values.push(...values);
    this.bound = await task.monitor.pacer.run(leastKey(task.problem, selection));
    const mostPoles =
      Math.min(POLES.most, Math.max(POLES.least, task.problem.size / POLES.valuesEach)) + 2 * task.count;
    for (let [steps, poles] = [0, 0]; !task.isSpent() && poles <= mostPoles; ) {
      const isBounded = this.bar <= this.bound + RESOLUTION * Math.abs(this.bound) + Number.EPSILON;
      const doubt = this.perronDoubt() ?? (isBounded ? undefined : this.nextDoubt());
      // Too few values and no lead: with a singular B, the rest are infinite.
      if (!doubt) return Number.isFinite(this.bar) || outer.pole || this.krylov.isExhausted ? 'complete' : 'incomplete';
      const hasSteps = steps === 0 || (steps < outerSteps && poles === 0);
      const isEdgeOpen = hasSteps && (steps === 0 || !Number.isFinite(this.bar) || this.doubtOnEdge() !== undefined);
      if (!isEdgeOpen && (await mayFactor())) {
        await this.lookAt(doubt);
        poles++;
        continue;
      }
      // A tie for the Perron root is no doubt of the answer.
      if (!isEdgeOpen && (isBounded || !this.nextDoubt())) return 'complete';
      if (!hasSteps) break;
      await this.lookFromOutside(isEdgeOpen);
      steps += RUN_STEPS;
    }
    return Number.isFinite(this.bar) ? 'unconfirmed' : 'incomplete';
  }

  /**
   * Lengthens the run from outside until it excludes the edge. A lead that is left then gets a second run of that length,
   * and if that does not exclude it, a round of Krylov–Schur.
   */
  private async lookFromOutside(isEdgeOpen: boolean): Promise<void> {
    const { outer, selection, outside } = this;
    if (isEdgeOpen) outside.needed = 0;
    else outside.needed ||= outside.run?.roots.length ?? 0;
    if (outside.run && !isEdgeOpen && outside.run.roots.length >= outside.needed) {
      if (outside.repeats++ % 2 === 1) await this.converge(outer, selection, 1);
      outside.run = undefined;
    }
    outside.run ??= this.adopt(new Exclusion(this.krylov, outer, selection));
    const [best] = await this.extend(outside.run);
    if (best && this.isWanted(best) && best.residual <= PROMISING ** 3 * abs(best.mu)) {
      await this.converge(outer, selection, 1);
      outside.run = undefined;
    }
  }

  private get bar(): number {
    return this.selection.bar(this.values, this.task.count);
  }

  /** A Ritz value of a pole's run says nothing of where an eigenvalue is, unless it is credible. */
  private isWanted(
    { value, mu, residual }: RitzValue,
    transform: Transform = this.outer,
    bar: number = this.bar,
  ): boolean {
    const tie = RESOLUTION * abs(mu) * transform.stretch(mu);
    return this.selection.beats(value, bar, tie) && (!transform.pole || residual <= CREDIBLE * abs(mu));
  }

  private adopt(exclusion: Exclusion): Exclusion {
    this.exclusions.push(exclusion);
    return exclusion;
  }

  private async extend(exclusion: Exclusion): Promise<RitzValue[]> {
    const { selection, task } = this;
    const entries = await exclusion.extend(RUN_STEPS);
    const finite = [...entries.map(({ value }) => value), ...this.values].filter((value) =>
      Number.isFinite(selection.unfilteredKey(value)),
    );
    if (exclusion.transform === this.outer) this.radius = Math.max(this.radius, ...finite.map(abs));
    await reportProgress(task, Math.min(task.count, this.values.length), 0, () => []);
    return entries;
  }

  private exclusionOf(z: Complex, bar: number): Exclusion | undefined {
    const { selection } = this;
    return this.exclusions.findLast((exclusion) => {
      const isAccounted = ({ value, mu }: RitzValue): boolean =>
        !selection.beats(value, bar, RESOLUTION * abs(mu) * exclusion.transform.stretch(mu));
      return exclusion.excludes(z, isAccounted);
    });
  }

  /** Of values that tie in modulus the positive one comes first, as the stationary state of a periodic Markov chain does. */
  private perronDoubt(): Doubt | undefined {
    const { selection, values, task } = this;
    const point = complex(values.length > 0 ? -selection.bar(values, 1) : -this.bound);
    const isPossible = selection.end === 'LM' && task.problem.field === 'real' && Number.isFinite(point.re);
    if (!isPossible || this.hasTriedPerron || this.exclusions.length === 0) return undefined;
    if (values.some((value) => distance(value, point) <= RESOLUTION * point.re)) return undefined;
    if (this.exclusions.some((exclusion) => exclusion.excludes(point, () => false))) return undefined;
    return { point, length: RESOLUTION ** 0.5 * point.re };
  }

  private nextDoubt(): Doubt | undefined {
    const { selection, bar, task } = this;
    if (this.exclusions.length === 0) return { point: ZERO, length: 1 };
    // A real problem has the conjugate of each value too.
    const isReal = task.problem.field === 'real';
    for (const point of isReal
      ? this.values.map(conj).filter((value) => selection.beats(value, bar, RESOLUTION * abs(value)))
      : []) {
      const isKnown = this.values.some(
        (value) => distance(value, point) <= Math.abs(point.im) / 100 + RESOLUTION * abs(point),
      );
      if (!(isKnown || this.exclusionOf(point, bar))) return { point, length: Math.abs(point.im) / 1e3 };
    }
    if (this.ahead) return this.ahead;
    const strong = this.bestLead(bar);
    const onEdge = strong || !Number.isFinite(bar) ? undefined : this.doubtOnEdge();
    const lead = strong ?? (onEdge ? undefined : this.bestLead(Number.POSITIVE_INFINITY));
    if (lead) {
      const { root, transform } = lead;
      const nearest = this.exclusions
        .find((exclusion) => exclusion.transform === transform)
        ?.roots.map(({ value }) => distance(value, root.value))
        .sort((a, b) => a - b);
      const reach = nearest?.[Math.min(task.count, nearest.length - 1)] || abs(root.value) || 1;
      return { point: root.value, length: Math.max(root.residual * transform.stretch(root.mu), reach / 100) };
    }
    return onEdge;
  }

  /**
   * The wanted Ritz value that is best even if it is off by all its uncertainty, and that no run has excluded. Its key
   * with that uncertainty must be below `worst`.
   */
  private bestLead(worst: number): { root: RitzValue; transform: Transform } | undefined {
    const { bar, dismissed, selection } = this;
    const leads = this.exclusions.flatMap(({ roots, transform }) =>
      roots
        .filter((root) => !dismissed.has(root) && this.isWanted(root, transform, bar))
        .map((root) => ({
          root,
          transform,
          key: selection.key(root.value) + root.residual * transform.stretch(root.mu),
        })),
    );
    for (const lead of leads.filter(({ key }) => key < worst).sort((a, b) => a.key - b.key)) {
      // Before there is an edge, even a false lead shows where the spectrum ends.
      const isOpen = Number.isFinite(bar)
        ? !this.exclusionOf(lead.root.value, bar)
        : this.visitsTo(lead.root.value) < 2;
      if (isOpen) return lead;
      if (Number.isFinite(bar)) dismissed.add(lead.root);
    }
    return undefined;
  }

  /** Walks along the edge from the real axis, both ways unless the spectrum is its own mirror image there. */
  private doubtOnEdge(): Doubt | undefined {
    const {
      selection,
      bar,
      task: { problem },
    } = this;
    const isCircle = selection.end === 'LM';
    const outward = selection.outward(ONE);
    const at = (t: number): Complex =>
      isCircle ? complex(-bar * Math.cos(t / bar), bar * Math.sin(t / bar)) : mul(outward, complex(-bar, t));
    const length = isCircle ? -Math.PI * bar : Math.min(selection.horizon, 3 * this.radius);
    const nearestTo = (point: Complex, exclusions: Exclusion[]): number =>
      exclusions.reduce(
        (least, { roots }) => roots.reduce((less, { value }) => Math.min(less, distance(value, point)), least),
        length,
      );
    for (const sense of problem.hasRealSpectrum || (problem.field === 'real' && outward.im === 0) ? [1] : [1, -1]) {
      for (let t = this.walked[sense] ?? 0; t <= length; this.walked[sense] = t) {
        const point = at(sense * t);
        const exclusion = this.exclusionOf(point, bar);
        if (!exclusion) {
          if (problem.hasRealSpectrum) return { point: complex(point.re), length: nearestTo(point, this.exclusions) };
          // A pole excludes about as much of the edge behind it as the last one did ahead.
          const ahead = sense * this.lastPole >= 0 ? Math.max(0, STRIDE * (t - sense * this.lastPole)) : 0;
          this.lastPole = sense * (t + ahead);
          return { point: at(this.lastPole), length: Math.max(nearestTo(point, this.exclusions), ahead / 4) };
        }
        if (problem.hasRealSpectrum) t = isCircle && t === 0 && length > 0 ? length : Number.POSITIVE_INFINITY;
        else t += EDGE_STEP * Math.max(nearestTo(point, [exclusion]), 1e-9 * abs(point), 1e-13 * length) || 1;
      }
    }
    return undefined;
  }

  private visitsTo(point: Complex): number {
    return this.visited.filter((other) => distance(other, point) === 0).length;
  }

  /** Runs Arnoldi at a pole just outside the doubt, and converges what is wanted and near. */
  private async lookAt({ point, length }: Doubt): Promise<void> {
    const leaps = this.ahead?.leaps ?? 0;
    this.ahead = undefined;
    const { task, selection } = this;
    const isPerron = this.perronDoubt() !== undefined;
    this.hasTriedPerron ||= isPerron;
    // A doubt that has outlasted a pole gets a nearer one.
    const visits = this.visitsTo(point);
    this.visited.push(point);
    const beyond = add(point, scale(selection.outward(point), length / 8 ** visits));
    const transform = await transformAt(task, task.problem.hasRealSpectrum ? complex(beyond.re) : beyond);
    transform.purifications = this.outer.purifications;
    const near = new Selection(transform.pole as Complex, selection.horizon, selection.filter);
    const look = (): Promise<RitzValue[]> => this.extend(this.adopt(new Exclusion(this.krylov, transform, near)));
    for (let before = -1; before < this.values.length && !task.isSpent(); ) {
      before = this.values.length;
      const roots = await look();
      const isTie = (root: RitzValue): boolean => isPerron && distance(root.value, point) <= RESOLUTION * abs(point);
      const resolved = roots.filter(({ mu, residual }) => residual <= PROMISING * abs(mu));
      const wanted = resolved.filter((root) => isTie(root) || this.isWanted(root, transform));
      const ranks = wanted
        .sort((a, b) => selection.compare(a.value, b.value))
        .slice(0, task.count)
        .map((root) => roots.indexOf(root));
      if (ranks.length === 0) break;
      // Where the best lies at the rim of what this pole resolves, better ones lie beyond. Each leap there is twice the last.
      if (ranks[0] > resolved.length / 2 && !isPerron && leaps < MOST_LEAPS) {
        const stride = scale(sub(roots[ranks[0]].value, roots[0].value), 2 ** leaps);
        this.ahead = { point: add(roots[0].value, stride), length: abs(stride) / 2 ** (leaps + 2), leaps: leaps + 1 };
        break;
      }
      await this.converge(transform, near, 1 + Math.max(...ranks));
    }
    transform.inverse?.free();
  }

  private async converge(transform: Transform, selection: Selection, count: number): Promise<void> {
    const { task, krylov, options } = this;
    const budget = BASES_PER_POLE * defaultBasisSize(count, true);
    const interrupt = (_: unknown, steps: number): boolean => steps > budget;
    krylov.lock(krylov.locked);
    const maxSize = Math.max(options.maxSize ?? 0, defaultBasisSize(count, false));
    const iteration = await KrylovSchurIteration.start(task, krylov, {
      maxSize,
      checksMissed: false,
      transform,
      selection,
      count,
      interrupt,
    });
    await iteration.round();
    this.values.push(...iteration.values);
  }
}
