// The eigenpairs that could continue a sweep's branches, by the ordinary solvers. They serve the first parameter, and
// every other at which the warm iteration does not apply, does not pay or fails.
import type { Monitor } from '../../call/monitor.js';
import type { Warning } from '../../call/result.js';
import { copiesOf } from '../../continuation/modes.js';
import { discAround, type Found } from '../../continuation/warm-step.js';
import type { Factorizer } from '../../factor/factorizer.js';
import { abs, type Complex, sub } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { Selection } from '../../problem/selection.js';
import { checkInteger } from '../../run/checks.js';
import { EigenError } from '../../run/error.js';
import type { EigsOptions } from '../eigs/eigs.js';
import type { SparseResult } from '../sparse/conclusion.js';
import { DEFAULT_COUNT } from '../sparse/input.js';
import { analysesBehind } from '../sparse/setting.js';
import type { SweepOptions } from './input.js';
import type { Instance } from './instance.js';

export interface ColdPair extends Found {
  error: number;
}

/** The eigenvalues beyond the branches that a solve asks for, so that one which comes near is seen. */
const GUARDS = 2;
/** A solve grows to this many times its branches, and so many more. Then they are split between two targets. */
const MOST_COUNT = { times: 3, more: 12 };
/** An end of the spectrum grows to this many eigenvalues where there is no other way to reach a branch. */
const MOST_AT_AN_END = 400;

function pairsOf({ values, vectors, residuals, errors }: SparseResult): ColdPair[] {
  const X = PackedMatrix.fromDense(vectors);
  return values.map((value, j) => ({ value, vector: X.columns(j), residual: residuals[j], error: errors[j] }));
}

export class ColdSolver {
  /** The last solve, and the warnings of those that made up the last answer. */
  last: SparseResult | undefined;
  warnings: Warning[] = [];
  private readonly common: EigsOptions;
  /** How many eigenvalues beyond the branches were needed last time. */
  private surplus: number = GUARDS;

  constructor(
    private readonly options: SweepOptions,
    private readonly monitor: Monitor,
  ) {
    const { k, target, which, region, filter, vectors, subdivide, onProgress, ...common } = options;
    this.common = common;
  }

  get factorizer(): Factorizer | undefined {
    return this.last && analysesBehind.get(this.last.vectors);
  }

  /** The `count` pairs that the options select, then their neighbours, which include every copy of the last. */
  async first(instance: Instance): Promise<{ pairs: ColdPair[]; count: number }> {
    const { k = DEFAULT_COUNT, target, which, region, filter } = this.options;
    checkInteger('k', k, 1);
    if (region) {
      const pairs = await this.solve(instance, { k: this.options.k, target, which, region, filter });
      return { pairs, count: pairs.length };
    }
    // A filter may accept no more than the k that are asked for.
    for (let asked = filter ? k : k + GUARDS; ; asked *= 2) {
      const pairs = await this.solve(instance, { k: asked, target, which, filter }).catch((error) => {
        if (asked === k || !(error instanceof EigenError && error.code === 'not-converged')) throw error;
        return this.solve(instance, { k, target, which, filter });
      });
      const count = Math.min(k, pairs.length);
      const modes = { values: pairs.map(({ value }) => value), errors: pairs.map(({ error }) => error) };
      const isCut = !filter && pairs.length === asked && copiesOf(modes, count - 1).includes(asked - 1);
      if (isCut && asked < MOST_COUNT.times * k + MOST_COUNT.more) continue;
      if (count === k) this.warnings = this.warnings.filter(({ code }) => code !== 'fewer-eigenvalues');
      return { pairs, count };
    }
  }

  /** All the pairs within `reach[j]` of `predicted[j]`, and a few more. */
  async near(instance: Instance, predicted: readonly Complex[], reach: readonly number[]): Promise<ColdPair[]> {
    const { target, which = 'LM', region } = this.options;
    const isEnd = target === undefined && region === undefined && which !== 'SM';
    const branches = predicted.map((value, j) => ({ value, reach: reach[j] }));
    const mostFor = (count: number): number => MOST_COUNT.times * count + MOST_COUNT.more;
    const warnings: Warning[] = [];
    const covering = async (
      aim: Complex | Exclude<typeof which, 'SM'>,
      group: typeof branches,
      most: number,
    ): Promise<{ pairs: ColdPair[]; covers: boolean }> => {
      const { key } = new Selection(aim);
      const edge = Math.max(...group.map(({ value, reach }) => key(value) + reach));
      for (let k = Math.min(most, group.length + this.surplus); ; k = Math.min(most, 2 * k)) {
        const pairs = await this.solve(
          instance,
          typeof aim === 'string' ? { k, which: aim } : { k, target: aim },
          group.length,
        );
        const inside = pairs.filter(({ value }) => key(value) <= edge).length;
        const covers = inside < pairs.length || pairs.length < k || k >= instance.order;
        if (!covers && k < most) continue;
        this.surplus = Math.max(0, inside - group.length) + GUARDS;
        warnings.push(...this.warnings.filter(({ code }) => code !== 'fewer-eigenvalues'));
        return { pairs, covers };
      }
    };

    const most = instance.matrices ? mostFor(branches.length) : Math.max(MOST_AT_AN_END, 2 * branches.length);
    const atEnd = isEnd ? await covering(which as 'LM', branches, most) : undefined;
    const solved: { centre: Complex; pairs: ColdPair[] }[] = [];
    for (const groups = atEnd && (atEnd.covers || !instance.matrices) ? [] : [branches]; groups.length > 0; ) {
      const group = groups.pop() as typeof branches;
      const { centre, radius } = discAround(group.map(({ value }) => value));
      const { pairs, covers } = await covering(centre, group, mostFor(group.length));
      if (covers || radius <= Math.max(...group.map(({ reach }) => reach))) solved.push({ centre, pairs });
      else groups.push(...halvesOf(group));
    }
    this.warnings = warnings;
    if (solved.length === 0) return atEnd?.pairs ?? [];
    // Each solve has found everything in a disc, so what a later one finds in an earlier one's disc is known.
    const isKnown = ({ value, error }: ColdPair, i: number): boolean =>
      solved
        .slice(0, i)
        .some(({ pairs }) =>
          pairs.some((other) => abs(sub(other.value, value)) <= 1e-9 * abs(value) + error + other.error),
        );
    return solved.flatMap(({ pairs }, i) => pairs.filter((pair) => !isKnown(pair, i)));
  }

  /** It may fall short of the values beyond the first `needed`, as a nonlinear problem does that has no more. */
  private async solve(instance: Instance, selection: EigsOptions, needed: number = Infinity): Promise<ColdPair[]> {
    // No columns: it only carries the analysis of the pattern.
    const initial = DenseMatrix.adopt(instance.size, 0, new Float64Array());
    const { factorizer } = this;
    if (factorizer) analysesBehind.set(initial, factorizer);
    this.last = await instance.solve({ ...this.common, ...selection, initial }).catch((error) => {
      if (!(error instanceof EigenError && error.partial && error.partial.values.length >= needed)) throw error;
      return error.partial as SparseResult;
    });
    this.warnings = this.last.warnings;
    for (const count of ['matvecs', 'realMatvecs', 'preconditionerCalls'] as const)
      this.monitor[count] += this.last.stats[count];
    return pairsOf(this.last);
  }
}

/** Two groups, parted at the widest gap along the real or the imaginary axis. The values are not all equal. */
function halvesOf<T extends { value: Complex }>(group: T[]): T[][] {
  const cuts = (['re', 'im'] as const).flatMap((axis) => {
    const sorted = group.toSorted((a, b) => a.value[axis] - b.value[axis]);
    return sorted.slice(1).map(({ value }, i) => ({ sorted, at: i + 1, gap: value[axis] - sorted[i].value[axis] }));
  });
  const [{ sorted, at }] = cuts.sort((a, b) => b.gap - a.gap);
  return [sorted.slice(0, at), sorted.slice(at)];
}
