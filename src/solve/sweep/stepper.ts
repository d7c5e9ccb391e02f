// Solves a sweep's problem at one parameter after another, warm where that pays and cold elsewhere, and keeps the space in
// which the modes of all parameters are compared.

import { defaultBasisSize } from '../../arnoldi/krylov-schur.js';
import { upload } from '../../backend/blocks.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { polynomialModule } from '../../backend/cpu/generated/polynomial.js';
import { vectorModule } from '../../backend/cpu/generated/vector.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Warning } from '../../call/result.js';
import type { Run } from '../../call/run.js';
import { Match } from '../../continuation/match.js';
import { type Modes, overlapsOf, withUnitColumns } from '../../continuation/modes.js';
import { Poles } from '../../continuation/poles.js';
import { Projection } from '../../continuation/projection.js';
import { ritzCost } from '../../continuation/ritz.js';
import { Snapshot } from '../../continuation/snapshot.js';
import { Space } from '../../continuation/space.js';
import { type Costs, discAround, type Found, type Step, WarmStep, type Warmth } from '../../continuation/warm-step.js';
import { product } from '../../dense/gemm.js';
import { beside, padded } from '../../dense/packed-algebra.js';
import { DIRECT_MODULES } from '../../factor/direct.js';
import { Factorizer } from '../../factor/factorizer.js';
import { abs, type Complex, complex } from '../../matrix/complex.js';
import { type PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { factoringCost, productCost, solvingCost, stepCost } from '../../problem/cost.js';
import { SplitForm } from '../../problem/split-form.js';
import { EigenError } from '../../run/error.js';
import { DEFAULT_TOL } from '../sparse/input.js';
import { isLarge } from '../sparse/setting.js';
import { type ColdPair, ColdSolver } from './cold.js';
import type { SweepOptions } from './input.js';
import type { Instance } from './instance.js';

/** A restart keeps the branches' vectors of this many parameters. From 4 to 7 the benchmark's times hardly differ. */
const HISTORY = 5;
/** It comes when the space has grown by this many vectors for each branch. */
const GROWTH = 3;
/** A step may add this many more for each. */
const MOST_EXPANSIONS = 16;
/** Warm solves are given up once they have lost the time of this many cold ones. The first few always lose. */
const PATIENCE = 12;
/** New factors also test how far from normal the problem is, so they are made once a vector has turned by this angle. */
const MOST_TURN = 0.4;
/** A preconditioner other than complete factors is taken to cost this many products. */
const CYCLE = 6;
/** A cold solve is taken to solve this many projected problems. */
const LOOKS = 10;
/** The space may take this many bytes. */
const MOST_BYTES: number = 2 ** 30;
/** A value's error is taken as at most this share of the largest branch, or ill-conditioned values would all be one. */
const MOST_ERROR = 1e-5;

export class Stepper {
  /** The modes at the last parameter that was accepted, with the branches first. */
  modes!: Modes;
  /** Of the last solve, if it was cold. */
  warnings: Warning[] = [];
  warmSteps: number = 0;
  readonly cold: ColdSolver;
  private count: number = 0;
  private readonly host: CpuWorkspace;
  private space!: Space;
  private projection!: Projection;
  private poles: Poles | undefined;
  private snapshot: Snapshot | undefined;
  /** The coordinates of the branches at the last few parameters, latest first. */
  private history: PackedMatrix[] = [];
  /** The size of the space after the last restart. */
  private kept: number = 0;
  /** How many solves are to be cold before the next warm try, and how many will be after the next failure. */
  private coldSpell: number = 0;
  private nextSpell: number = 0;
  /** How far the vectors have turned since the factors were dropped. */
  private turn: number = 0;
  private costs: Costs | undefined;
  /** What the warm solves have cost beyond cold ones, by the cost model. */
  private loss: number = 0;

  constructor(
    private readonly options: SweepOptions,
    private readonly run: Run,
    private readonly heap: Heap,
  ) {
    this.host = new CpuWorkspace(heap);
    this.cold = new ColdSolver(options, run.monitor);
  }

  /** Chooses the branches. */
  async start(instance: Instance): Promise<Found[]> {
    const { pairs, count } = await this.cold.first(instance);
    [this.count, this.warnings] = [count, this.cold.warnings];
    if (count === 0) return [];
    const snapshot = await this.snapshotOf(instance);
    const { pacer } = this.run.monitor;
    const [largest] = pairs.map(({ value }) => value).sort((a, b) => abs(b) - abs(a));
    const mass = snapshot?.lines(snapshot.slopesAt(abs(largest) > 0 ? largest : complex(1)));
    const weights =
      mass?.some((weight) => weight > 0) && mass.every(Number.isFinite)
        ? mass
        : new Float64Array(instance.size).fill(1);
    this.space = new Space(this.host, pacer, weights, snapshot?.isReal ? 'real' : 'complex');
    this.projection = new Projection(this.space, pacer);
    if (instance.matrices && isLarge({ sources: instance.matrices }))
      await this.heap.startThreads(this.options.threads, [
        vectorModule,
        gemmModule,
        polynomialModule,
        ...DIRECT_MODULES,
      ]);
    this.accept(await this.modesOf(pairs));
    return pairs.slice(0, count);
  }

  /** The pairs that continue the branches, which are expected within `reach` of `predicted`. */
  async solve(instance: Instance, predicted: Complex[], reach: number[]): Promise<Step> {
    const snapshot = await this.snapshotOf(instance);
    if (!snapshot?.isReal) this.space.makeComplex();
    const mayBeWarm = snapshot && this.suitsWarm() && this.coldSpell-- <= 0;
    const step = mayBeWarm ? await this.warm(snapshot, predicted) : undefined;
    if (step) {
      [this.warnings, this.nextSpell] = [[], this.nextSpell >> 1];
      this.warmSteps++;
      return step;
    }
    if (mayBeWarm) [this.coldSpell, this.nextSpell] = [this.nextSpell, 2 * this.nextSpell + 1];
    this.poles?.drop();
    const pairs = await this.cold.near(instance, predicted, reach);
    this.warnings = this.cold.warnings;
    if (pairs.length < this.count) {
      throw new EigenError(
        'not-converged',
        `Only ${pairs.length} finite eigenvalues are left for ${this.count} branches. Try a smaller k.`,
      );
    }
    await this.restart(this.suitsWarm() ? HISTORY : 1);
    const next = await this.modesOf(pairs);
    const match = new Match({ ...this.modes, U: this.inSpace(this.modes.U) }, predicted, next);
    return { match, found: match.chosen.map((i) => pairs[i]) };
  }

  /** Takes these as the modes to go on from. */
  accept(modes: Modes): void {
    const [last] = this.history;
    const overlaps = last ? overlapsOf(this.inSpace(last), modes.U) : [];
    this.turn += Math.acos(Math.sqrt(Math.min(1, ...overlaps.map((row, j) => row[j]))));
    if (this.turn > MOST_TURN && !this.snapshot?.symmetry.hermitian) {
      this.turn = 0;
      this.poles?.drop();
    }
    this.modes = modes;
    this.history = [modes.U.columns(0, this.count), ...this.history].slice(0, HISTORY);
  }

  /** How many modes beside the branches are kept, to precondition the iteration and to see a crossing. */
  get neighbours(): number {
    return this.count + 4;
  }

  /** Coordinates from before the space grew. */
  private inSpace(U: PackedMatrix): PackedMatrix {
    return padded(U, this.space.size, U.cols);
  }

  private async snapshotOf({ matrices, functions }: Instance): Promise<Snapshot | undefined> {
    this.snapshot = matrices && (await this.run.monitor.pacer.run(Snapshot.of(matrices, functions, this.snapshot)));
    return this.snapshot;
  }

  /** The vectors that the branches take in the space: in a real one two for a complex value, or for it and its conjugate. */
  private get width(): number {
    const values = this.modes.values.slice(0, this.count);
    const [above, below] = [1, -1].map((sign) => values.filter(({ im }) => sign * im > 0).length);
    return this.count + (this.space.field === 'real' ? Math.abs(above - below) : 0);
  }

  /** The most vectors that the space may reach in a step. */
  private get capacity(): number {
    return (HISTORY + GROWTH + MOST_EXPANSIONS) * this.width + 2 * this.neighbours;
  }

  /** Whether warm solves pay, the caller has left the method open, and the last cold solve was not dense and had no doubt but of its digits. */
  private suitsWarm(): boolean {
    const { method = 'auto', preconditioner = 'auto' } = this.options;
    const { stats } = this.cold.last as NonNullable<ColdSolver['last']>;
    const bytes = 8 * widthOf(this.space.field) * this.space.weights.length * this.capacity;
    if (this.costs && Math.max(this.loss, 4 * this.costs.factoring) > PATIENCE * this.costs.cold) return false;
    const isOpen = method === 'auto' && preconditioner === 'auto' && stats.backend === 'cpu';
    return (
      isOpen &&
      stats.method !== 'dense' &&
      this.cold.warnings.every(({ code }) => code === 'ill-conditioned') &&
      bytes <= MOST_BYTES
    );
  }

  private async warm(snapshot: Snapshot, predicted: Complex[]): Promise<Step | undefined> {
    const { space, projection, run, capacity } = this;
    const { monitor } = run;
    if (space.size > this.kept + GROWTH * this.width) await this.restart(HISTORY);
    await space.reserve(this.kept + (GROWTH + 3) * this.width);
    const host = new CpuWorkspace(this.heap);
    const matrices = snapshot.terms.map(({ matrix }) => matrix);
    const form = await monitor.pacer.run(
      new SplitForm(
        matrices,
        matrices.map(() => 1),
        host,
      ).load(),
    );
    try {
      this.poles ??= new Poles(run, this.cold.factorizer?.latest() ?? new Factorizer());
      this.costs ??= await this.costsOf(snapshot, form, predicted);
      if (!this.suitsWarm()) return undefined;
      const tol = this.options.tol ?? DEFAULT_TOL;
      const warmth: Warmth = { space, projection, poles: this.poles, monitor, tol, costs: this.costs, capacity };
      const step = new WarmStep(warmth, snapshot, form, this.modes, predicted);
      const factorizations = monitor.factorizations;
      const result = await step.run();
      const { factoring, expansion, cold } = this.costs;
      this.loss +=
        (monitor.factorizations - factorizations) * factoring + step.expansions * expansion + step.projectedCost - cold;
      return result;
    } catch (error) {
      if (error instanceof EigenError && error.code === 'too-large') return undefined;
      throw error;
    } finally {
      form.free();
      host.release();
    }
  }

  private async costsOf(snapshot: Snapshot, form: SplitForm, predicted: Complex[]): Promise<Costs> {
    const point = snapshot.weightsAt(discAround(predicted).centre);
    const prediction = await (this.poles as Poles).factorsOf(snapshot, form).predict(point);
    const problem = { size: form.size, field: form.fieldAt(point), form };
    const [factoring, solving] = [factoringCost(problem, prediction), solvingCost(problem, prediction)];
    const { stats } = this.cold.last as NonNullable<ColdSolver['last']>;
    const preconditioning =
      stats.preconditioner === 'direct'
        ? factoring + stats.preconditionerCalls * solving
        : stats.preconditionerCalls * CYCLE * productCost(problem);
    const looks = LOOKS * ritzCost(snapshot, defaultBasisSize(this.count, true), problem.field);
    const cold = preconditioning + stats.matvecs * stepCost(problem, this.count) + looks;
    return { factoring, expansion: solving + stepCost(problem, HISTORY * this.count), cold };
  }

  /** Shrinks the space to the present modes, and the branches of so many parameters in all. */
  private async restart(depth: number): Promise<void> {
    const [U, ...earlier] = [this.modes.U, ...this.history.slice(1, depth)].map((C) => this.inSpace(C));
    const Q = await this.space.restrictTo([U, ...earlier].reduce(beside));
    this.projection.restrict(Q);
    const restricted = [U, ...earlier].map((C) => product(Q, C, 'adjoint'));
    this.modes = { ...this.modes, U: restricted[0] };
    this.history = [restricted[0].columns(0, this.count), ...restricted.slice(1)];
    this.kept = this.space.size;
  }

  /** Puts the pairs of a cold solve in the space. */
  private async modesOf(pairs: ColdPair[]): Promise<Modes> {
    const { host, space } = this;
    const scope = new Scope(host, pairs.some(({ vector }) => vector.field === 'complex') ? 'complex' : 'real', 'wide');
    const X = scope.reserve(space.weights.length, pairs.length);
    for (const [j, { vector }] of pairs.entries()) upload(host, X.columns(j), vector);
    const U = withUnitColumns(await space.append(X));
    scope.release();
    const values = pairs.map(({ value }) => value);
    const most = MOST_ERROR * Math.max(...values.map(abs));
    return { values, errors: pairs.map(({ error }) => Math.min(error, most)), U };
  }
}
