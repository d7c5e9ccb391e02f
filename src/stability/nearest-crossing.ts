// The crossing nearest to p = 0. Inverse iteration proposes it, Newton's method polishes it, and counts at 0 and ±p
// confirm it: if another eigenvalue has crossed by then, the search follows that one instead.
import { dot, frobenius, realParts } from '../dense/packed-algebra.js';
import { abs, complex, scale } from '../matrix/complex.js';
import { EigenError, invalidInput } from '../run/error.js';
import type { Context } from './context.js';
import { evaluate, type IterationSettings, inverseIteration, powerIterate } from './inverse-iteration.js';
import { type Crossing, polish } from './newton.js';
import { checkRegular } from './regularity.js';
import { modalCrossings } from './returning-modes.js';
import { countUnstable, MOST_UNSTABLE, type UnstableCount, WHOLE_MODEL } from './unstable-count.js';

export interface CrossingSettings extends IterationSettings {
  confirm: boolean;
}

const POWER_STEPS = 3;
/** Parameters that agree to this share are the same distance from zero. */
const TIE = 1e-9;
/** How often a nearer crossing may replace the last, and how often an interval may be halved to find one. */
const MOST_REPLACEMENTS = 20;
const MOST_BISECTIONS = 16;
/** Without an estimate, ±p are tried over this range, in the family's units, at this ratio. */
const SCAN = { from: 2 ** -10, to: 2 ** 20, ratio: 4 };
/** A real part this small, beside the typical rate, is rounding error. */
const ROUNDING: number = 16 * Number.EPSILON;

/** A crossing of the modal model with a larger relative residual is not polished: Newton's method seldom converges from it. */
const SPURIOUS = 0.95;
/**
 * On a large problem, one with a residual above this does not call for a new model either. On the obstacle flow, whose
 * modes are far from orthogonal, such have from 7 to 130 and would double the solves. Those that mattered on trial
 * systems had under 2.
 */
const ARTEFACT = 4;
/** The most parameters at which the modes are found anew, to follow them from 0 to ±p. */
const MOST_MODELS = 24;
/** A window of instability that is narrower than this share of p is not looked into. */
const JUST_BEFORE = 1e-4;

const rough = (value: number): string => String(Number(value.toPrecision(4)));

/** Whether an estimate is the crossing that is known. That of the obstacle flow is 9% off, and polishing it costs 10%. */
function isEstimateOf(known: Crossing, { parameter, value, vector }: Crossing): boolean {
  const isNear =
    Math.abs(parameter / known.parameter - 1) < 0.2 && Math.abs(value.im - known.value.im) <= 0.05 * value.im;
  return isNear && abs(dot(known.vector, vector.toComplex())) > 0.9 * frobenius(vector);
}

export class NearestCrossing {
  private slowest: number | undefined;
  private start: UnstableCount | undefined;

  constructor(
    private readonly context: Context,
    private readonly settings: CrossingSettings,
  ) {}

  /** Whether a count has found the state at p = 0 unstable. */
  get startsUnstable(): boolean {
    return (this.start?.unstable ?? 0) > 0;
  }

  async find(): Promise<Crossing> {
    const { confirm } = this.settings;
    await checkRegular(this.context);
    const atStart = confirm ? await this.crossingAtStart() : undefined;
    if (atStart) return atStart;
    const found = (await this.iterate()) ?? (await this.scan());
    return confirm ? this.confirm(found) : found;
  }

  /** The unstable eigenvalues at a parameter. `known` is a crossing there, if there is one. */
  async countAt(p: number, known?: Crossing, wantsModel: boolean = false): Promise<UnstableCount> {
    this.slowest ??= 1 / frobenius(await powerIterate(this.context, POWER_STEPS)) || 0;
    const found = await countUnstable(
      this.context,
      p,
      { slowest: this.slowest, maxSize: this.settings.maxSize, wantsModel },
      known,
    );
    // Far from normality, rounding errors alone can put a Ritz value right of the axis. Then the count says nothing.
    const refined = found.unstable > 0 ? await polish(this.context.family, found.rightmost[0], true) : undefined;
    return refined && refined.value.re <= 0 ? { ...found, unstable: 0, rightmost: [], isComplete: false } : found;
  }

  /** The count at p = 0, made once. */
  private async countAtStart(): Promise<UnstableCount> {
    if (this.start) return this.start;
    this.start = await this.countAt(0, undefined, this.settings.confirm);
    if (this.start.unstable > MOST_UNSTABLE) {
      throw invalidInput(
        `${this.instability()}. Start from a stable state. If the system is M u′ + A u = 0 rather than M u′ = A u, negate M.`,
      );
    }
    return this.start;
  }

  /** What to say of an unstable start, given whether other eigenvalues are unstable at the crossing that was found. */
  startWarning(hasOthers: boolean): string {
    const ending = hasOthers
      ? 'so this crossing is not where a stable state is lost'
      : 'and is stable past this crossing';
    return `${this.instability()}, ${ending}.`;
  }

  private instability(): string {
    const { unstable, rightmost, isComplete } = this.start as UnstableCount;
    const { re, im } = scale(rightmost[0].value, this.context.family.rateUnit);
    const count = `${isComplete ? '' : 'at least '}${unstable} ${unstable > 1 ? 'eigenvalues have' : 'eigenvalue has'}`;
    const example = im === 0 ? rough(re) : `${rough(re)} ± ${rough(im)}i`;
    return `The starting state is already unstable: ${count} a positive real part (μ = ${example})`;
  }

  /** p = 0 itself, if an eigenvalue lies on the axis there. */
  private async crossingAtStart(): Promise<Crossing | undefined> {
    const { family } = this.context;
    const { neutral, nearest } = await this.countAtStart();
    for (const mode of neutral > 0 ? nearest : []) {
      const pair = await polish(family, mode, true);
      if (!pair || Math.abs(pair.value.re) > ROUNDING * (1 + abs(pair.value))) continue;
      family.monitor.warn('neutral-start', 'The starting state has an eigenvalue on the imaginary axis already.');
      return { ...pair, value: complex(0, pair.value.im) };
    }
    return undefined;
  }

  private async iterate(): Promise<Crossing | undefined> {
    let found: Crossing | undefined;
    for await (const estimate of inverseIteration(this.context, this.settings, this.start?.leastDamped)) {
      found = await polish(this.context.family, estimate);
      if (found) break;
    }
    // Counts cannot tell an eigenvalue that leaves the right half-plane from another that enters it, nor see one that
    // is on the axis to their accuracy. So those are followed one by one.
    const { start } = this;
    return start && start.unstable + start.neutral > 0 ? this.nearestOf(start.nearest, found) : found;
  }

  /** The nearest of `best` and the crossings that Newton's method reaches from the starts. */
  private async nearestOf(starts: Crossing[], best?: Crossing): Promise<Crossing | undefined> {
    for (const start of starts) {
      const found = await polish(this.context.family, start);
      if (found && !(best && Math.abs(best.parameter) <= Math.abs(found.parameter))) best = found;
    }
    return best;
  }

  /** Whether the number of unstable eigenvalues must differ from that at the start. */
  private differs(here: UnstableCount): boolean {
    const start = this.start as UnstableCount;
    const exceeds = (a: UnstableCount, b: UnstableCount): boolean => a.unstable > b.unstable + b.neutral;
    if (exceeds(here, start)) return start.isComplete || start.unstable === 0;
    return here.isComplete && exceeds(start, here);
  }

  /** A crossing no farther than p, given that the count there differs from the start's. */
  private async locate(p: number, atP: UnstableCount): Promise<Crossing | undefined> {
    let [same, changed, latest] = [0, p, atP];
    for (let bisections = 0; bisections < MOST_BISECTIONS; bisections++) {
      const isFirstLoss = !this.startsUnstable && latest.unstable > 0;
      for (const [i, start] of (isFirstLoss ? latest.rightmost : latest.nearest).entries()) {
        const found = await polish(this.context.family, start);
        // A tie explains the count only if it is the rightmost eigenvalue that crosses there.
        const limit = Math.abs(changed) * (isFirstLoss && i === 0 ? 1 + TIE : 1 - TIE);
        if (found && Math.abs(found.parameter) <= limit) return found;
      }
      const middle = (same + changed) / 2;
      latest = await this.countAt(middle);
      if (this.differs(latest)) changed = middle;
      else if (latest.isComplete) same = middle;
      else break;
    }
    return undefined;
  }

  private async confirm(found: Crossing): Promise<Crossing> {
    const { monitor, parameterUnit } = this.context.family;
    let best = found;
    let doubt: string | undefined = 'ever nearer crossings kept turning up';
    replace: for (let replacements = 0; replacements < MOST_REPLACEMENTS; replacements++) {
      let reason = this.start?.isComplete ? undefined : this.crowded(0);
      for (const p of [best.parameter, -best.parameter]) {
        const here = await this.countAt(p, p === best.parameter ? best : undefined);
        if (!this.differs(here)) {
          if (!here.isComplete) reason = this.crowded(p);
          continue;
        }
        const other = await this.locate(p, here);
        if (!other) {
          reason = `the stability at p = ${rough(p * parameterUnit)} differs from that at 0. An eigenvalue may have passed through infinity, or be moved by rounding errors`;
        } else if (Math.abs(other.parameter) < (1 - TIE) * Math.abs(p)) {
          best = other;
          continue replace;
        }
      }
      const returning = await this.returningBefore(best);
      if (typeof returning === 'object') {
        best = returning;
        continue;
      }
      doubt = reason ?? returning;
      break;
    }
    if (doubt) monitor.warn('nearest-unconfirmed', `This is a crossing, but it may not be the nearest: ${doubt}.`);
    return best;
  }

  /** A nearer crossing of a mode that returns before the counts can see it; or why there may be one; or nothing. */
  private async returningBefore(best: Crossing): Promise<Crossing | string | undefined> {
    const { family } = this.context;
    const reach = (1 - TIE) * Math.abs(best.parameter);
    if (this.start?.unstable === 0 && this.start.neutral === 0 && best.parameter * (best.slope ?? 0) < 0) {
      // The eigenvalue is on its way back, so the state is unstable just before.
      const p = (1 - JUST_BEFORE) * best.parameter;
      const here = await this.countAt(p);
      const entry = this.differs(here) ? await this.locate(p, here) : undefined;
      return entry ?? 'its eigenvalue leaves the right half-plane here, and where it entered was not found';
    }
    // How far each side is known to be free of crossings.
    const known = [0, 0];
    for (let models = 0, here = this.start as UnstableCount; models < MOST_MODELS; models++) {
      const { model } = here;
      const sides = models === 0 ? [0, 1] : [known[0] <= known[1] ? 0 : 1];
      const from = known[sides[0]];
      const estimates = model
        ? await modalCrossings(this.context, model, reach - from, Math.sign(model.parameter))
        : [];
      let range = reach - from;
      for (const estimate of estimates.sort((a, b) => Math.abs(a.parameter) - Math.abs(b.parameter))) {
        if (isEstimateOf(best, estimate)) continue;
        const { residual } = await evaluate(family, realParts(estimate.vector), estimate.parameter);
        if (residual > ARTEFACT && family.size > WHOLE_MODEL.size) continue;
        const found = residual < SPURIOUS ? await polish(family, estimate) : undefined;
        if (found && Math.abs(found.parameter) < reach) return found;
        // A spurious crossing shows where the model ceases to hold.
        if (!found) range = Math.min(range, (Math.abs(estimate.parameter) - from) / 2);
      }
      for (const side of sides) known[side] = range === reach - from ? reach : from + range;
      if (Math.min(...known) >= reach) return undefined;
      const p = known[0] <= known[1] ? known[0] : -known[1];
      here = await this.countAt(p, undefined, true);
      const entry = this.differs(here) ? await this.locate(p, here) : undefined;
      if (entry) return entry;
    }
    const limit = rough(Math.min(...known) * family.parameterUnit);
    return `the eigenvalues move too fast to be followed beyond |p| = ${limit}, and one may cross the axis and return`;
  }

  private crowded(p: number): string {
    const at = rough(p * this.context.family.parameterUnit);
    return `at p = ${at} the eigenvalues near the imaginary axis are too many for maxSize = ${this.settings.maxSize}, or too sensitive to rounding errors`;
  }

  /** Counts at ever farther parameters until the stability changes. */
  private async scan(): Promise<Crossing> {
    const { family } = this.context;
    await this.countAtStart();
    const fail = (what: string): EigenError => {
      const start = this.startsUnstable ? `${this.instability()}. ` : '';
      return new EigenError('not-converged', `${start}No crossing of the imaginary axis was found${what}`);
    };
    for (let size = SCAN.from; size <= SCAN.to; size *= SCAN.ratio) {
      let isComplete = true;
      let unexplained: number | undefined;
      for (const p of [size, -size]) {
        const here = await this.countAt(p);
        isComplete &&= here.isComplete;
        if (!this.differs(here)) continue;
        const found = await this.locate(p, here);
        if (found) return found;
        unexplained = p;
      }
      if (unexplained !== undefined) {
        throw fail(
          `, although the stability at p = ${rough(unexplained * family.parameterUnit)} differs from that at 0. An eigenvalue may have passed through infinity, where the constraints become singular.`,
        );
      }
      if (!isComplete)
        throw fail(`, and the search ended since ${this.crowded(size)}. Try a start nearer to the crossing.`);
    }
    throw fail(
      ` for |p| up to ${rough(SCAN.to * family.parameterUnit)}. Check that B is the derivative of A by the parameter, or try another parameter.`,
    );
  }
}
