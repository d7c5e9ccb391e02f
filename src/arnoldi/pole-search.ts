// Finds the eigenvalues at an end of the spectrum by shift-and-invert at one pole after another. A short Arnoldi run,
// the survey, gives leads: Ritz values that may beat the best found so far. Each lead is followed by converging the
// eigenvalues nearest it. All poles share one locked subspace, so nothing is found twice.
//
// The surveys look from outside the whole spectrum, and then from a ladder of poles beyond its end. A pole at distance s
// maps the half-plane of losing values into a disc, out of which a winner about s off the axis stands furthest; this
// is the Cayley transform (Meerbergen, Spence and Roose 1994). So a rightmost pair with a large imaginary part shows,
// however many eigenvalues lie nearer the axis.

import type { Block } from '../backend/workspace.js';
import { abs, add, type Complex, complex, conj, scale, sub } from '../matrix/complex.js';
import { untilNoneMissed } from '../problem/missed.js';
import { Selection } from '../problem/selection.js';
import type { Outcome, Task } from '../problem/task.js';
import { Decomposition } from './decomposition.js';
import { defaultBasisSize, KrylovSchurIteration } from './krylov-schur.js';
import type { KrylovOptions } from './nearest.js';
import { CREDIBLE, ritzEstimates, spectralRadius, transformAt } from './poles.js';
import type { Transform } from './transform.js';

interface Disc {
  centre: Complex;
  radius: number;
}

const ESTIMATE_STEPS = 60;
/** The ratio between the distances of two poles on the ladder. */
const RUNG = 12;
/** A pole gets this many basis lengths of steps before it moves nearer, and moves this often at most. */
const BASES_PER_POLE = 4;
const MOST_MOVES = 8;
/** Leads beyond two for each wanted eigenvalue. */
const SPARE_LEADS = 12;
/** A lead repeats an earlier one that it touches, unless that was this many times less certain. */
const LESS_CERTAIN = 10;

const distance = (a: Complex, b: Complex): number => abs(sub(a, b));

export class PoleSearch {
  private readonly krylov: Decomposition;
  readonly values: Complex[] = [];
  /** Every eigenvalue in these has been found. */
  private readonly cleared: Disc[] = [];
  private readonly followed: Disc[] = [];
  private readonly isOnAxis: boolean;
  private isCutShort: boolean = false;

  constructor(
    private readonly task: Task,
    private readonly outer: Transform,
    private readonly selection: Selection,
    private readonly options: KrylovOptions,
  ) {
    const { problem } = task;
    this.isOnAxis = problem.hasRealSpectrum;
    this.krylov = new Decomposition(task, this.isOnAxis ? outer.field : 'complex');
  }

  async adopt(basis: Block, values: Complex[]): Promise<void> {
    await this.krylov.adopt(basis);
    this.values.push(...values);
  }

  /** With `isCheck`, the adopted values are believed to be the answer, and only a value that beats them is a lead. */
  async run(isCheck: boolean): Promise<Outcome> {
    const { task, selection, values } = this;
    if (!isCheck) await this.followLeads(this.outer, true);
    const bar = selection.bar(values, task.count);
    if (Number.isFinite(bar) && (selection.end !== 'LM' || this.isOnAxis)) {
      const ranked = [...values].sort(selection.compare);
      const radius = await spectralRadius(task, this.outer, selection.horizon);
      const outward = selection.outward(ranked[0]);
      const foot = scale(outward, -selection.key(ranked[0]));
      const width = distance(ranked[0], ranked[ranked.length - 1]) || abs(ranked[0]);
      for (let s = Math.max(width, 1e-9 * radius); s < radius && !this.isCutShort; s *= RUNG) {
        const transform = await transformAt(task, add(foot, scale(outward, s)));
        await this.followLeads(transform, !isCheck);
        transform.inverse?.free();
      }
    }
    const hasEnough = values.length >= task.count;
    return {
      basis: this.krylov.basis,
      status: !this.isCutShort ? 'complete' : hasEnough ? 'unconfirmed' : 'incomplete',
    };
  }

  /** Surveys with one operator, and follows the best lead, until there is none. */
  private async followLeads(transform: Transform, isHopeful: boolean): Promise<void> {
    const { task, selection } = this;
    while (!this.isCutShort) {
      const bar = selection.bar(this.values, task.count);
      const entries = await ritzEstimates(this.krylov, transform, selection, ESTIMATE_STEPS);
      const lead = entries
        .map(({ mu, value, residual }) => ({ centre: value, radius: residual * transform.stretch(mu) }))
        .find((disc) => this.isLead(disc, bar, isHopeful));
      if (!lead) return;
      const before = this.values.length;
      await this.follow(lead);
      const isOffAxis = this.values.slice(before).every((value) => value.im * lead.centre.im > 0);
      const mirror = { centre: conj(lead.centre), radius: lead.radius };
      if (task.problem.field === 'real' && isOffAxis && this.isLead(mirror, bar, isHopeful)) await this.follow(mirror);
    }
  }

  private isLead({ centre, radius }: Disc, bar: number, isHopeful: boolean): boolean {
    if (!Number.isFinite(bar)) return true;
    const touches = (disc: Disc, slack: number): boolean => distance(disc.centre, centre) <= disc.radius + slack;
    // Following a vague lead says nothing of a sharp one inside it.
    const isOld = this.followed.some((disc) => disc.radius <= LESS_CERTAIN * radius && touches(disc, radius));
    if (isOld) return false;
    if (this.selection.beats(centre, bar, radius / 10)) return !this.cleared.some((disc) => touches(disc, 0));
    return (
      isHopeful && this.selection.beats(centre, bar, -radius) && !this.cleared.some((disc) => touches(disc, 2 * radius))
    );
  }

  /** Converges the eigenvalues nearest a pole just outside the lead, moving the pole in while they are slow to come. */
  private async follow(lead: Disc): Promise<void> {
    const { task, selection, krylov, options } = this;
    const { count } = task;
    this.isCutShort ||= this.followed.push(lead) > 2 * count + SPARE_LEADS;
    let { centre, radius } = lead;
    for (let moves = 0; !this.isCutShort; moves++) {
      // The pole keeps a distance that leaves the operator's rounding errors harmless.
      const beyond = add(centre, scale(selection.outward(centre), Math.max(radius, this.spacingAt(centre) / 100)));
      const transform = await transformAt(task, this.isOnAxis ? complex(beyond.re) : beyond);
      const pole = transform.pole as Complex;
      const budget = BASES_PER_POLE * defaultBasisSize(count, true) * (1 + moves);
      const near = new Selection(pole, selection.horizon, selection.filter);
      const interrupt = (_: unknown, steps: number): boolean => steps > budget;
      const search = { ...options, transform, selection: near, count, interrupt };
      const iteration = await KrylovSchurIteration.start(task, krylov, search);
      const status = await untilNoneMissed<'interrupted'>(iteration, options.checksMissed);
      const { values, entries } = iteration;
      transform.inverse?.free();
      this.values.push(...values);
      if (status === 'complete') {
        this.cleared.push({ centre: pole, radius: near.bar(values, count) });
        return;
      }
      // The lead stood alone, and what lies next nearest is another lead's business.
      if (status === 'interrupted' && values.length > 0) return;
      const credible = entries.filter(({ mu, residual }) => residual <= CREDIBLE * abs(mu));
      const [best] = credible.slice(0, count).sort((a, b) => selection.compare(a.value, b.value));
      this.isCutShort = status !== 'interrupted' || moves === MOST_MOVES || !best;
      if (!best) return;
      centre = best.value;
      const spread = Math.max(...credible.slice(0, count + 1).map(({ value }) => distance(value, centre)));
      radius = Math.max(best.residual * transform.stretch(best.mu), spread / 10);
    }
  }

  /** A length on the scale of the gaps between eigenvalues near a point, from what is known. */
  private spacingAt(point: Complex): number {
    const distances = this.values.map((value) => distance(value, point));
    return distances.length > 0 ? Math.min(...distances) : 1e-4 * abs(point);
  }
}
