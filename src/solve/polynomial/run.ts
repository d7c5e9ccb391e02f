// One call of `polyeigs`: the preconditioner, the start vectors, the iteration and its verification.
import { upload } from '../../backend/blocks.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { polynomialModule } from '../../backend/cpu/generated/polynomial.js';
import { vectorModule } from '../../backend/cpu/generated/vector.js';
import { Heap } from '../../backend/cpu/heap.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { selectDevice } from '../../backend/select.js';
import { Monitor } from '../../call/monitor.js';
import type { EigenResult } from '../../call/result.js';
import { Pole } from '../../davidson/polynomial/pole.js';
import { type PolynomialParts, polynomialDavidson, type Start } from '../../davidson/polynomial/search.js';
import type { Complex } from '../../matrix/complex.js';
import { isLinearOperator } from '../../matrix/linear-operator.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { PreconditionerFactory } from '../../precond/factory.js';
import { staysOnDevice } from '../../precond/options.js';
import type { Schwarz } from '../../precond/schwarz/preconditioner.js';
import type { Coarse } from '../../precond/schwarz/schwarz.js';
import type { MatrixPolynomial } from '../../problem/matrix-polynomial.js';
import { BaseRun, type Pass, type PassResult, THREADED_ENTRIES } from '../sparse/base-run.js';
import { type Attempt, resultOf } from '../sparse/conclusion.js';
import { startsFrom, withGuards } from './coarse-start.js';
import type { PolynomialInput } from './input.js';
import { type PolynomialChoices, partsOf } from './parts.js';
import { accuracyAt, accuracyOf, type PosedPolynomial, posePolynomial } from './posing.js';
import { verifyPolynomial, warnIfDefective } from './verify.js';

export const POLYNOMIAL_METHOD = 'polynomial-jd';

/** A coarse eigenpair need not be much better than its mesh. */
const COARSE_TOL = 1e-5;
/** Its vectors are short, so the projected problems are most of its cost. */
const COARSE_CHOICES: PolynomialChoices = { minSize: 5, maxSize: 12 };
/** The long vectors of a solve, beside two for each wanted eigenvalue. */
const WORK_VECTORS = 100;
/** Stalls on one eigenpair after which the default extraction gives way. */
const PATIENCE = 12;

const iterationsFor = (count: number): number => 500 + 150 * count;

/** The memory traffic of the inner iterations between two readbacks, or 0 if they need the host at every step. */
function residentBytes({ coefficients, size, preconditioner }: PolynomialInput): number {
  if (preconditioner === 'auto' || isLinearOperator(preconditioner) || !staysOnDevice(preconditioner)) return 0;
  const [steps, vectorsPerStep] = [8, 20];
  return steps * (12 * Math.max(...coefficients.map((A) => A.nnz)) + vectorsPerStep * 8 * size);
}

const columnsOf = (X: PackedMatrix): Start[] =>
  Array.from({ length: X.cols }, (_, j) => ({
    field: X.field,
    write: (workspace, x) => upload(workspace, x, X.columns(j)),
  }));

export class PolynomialRun extends BaseRun {
  posed!: PosedPolynomial;

  /** Runs `work`, and frees everything however it ends. */
  static async with<T>(input: PolynomialInput, work: (run: PolynomialRun) => Promise<T>): Promise<T> {
    const { options, coefficients } = input;
    const heap = Heap.acquire();
    try {
      const run = new PolynomialRun(options, heap);
      await run.monitor.pacer.breathe();
      run.device = await selectDevice(options.backend, residentBytes(input));
      const isLarge = coefficients.some((A) => A.nnz > THREADED_ENTRIES);
      if (isLarge) await heap.startThreads(options.threads, [vectorModule, gemmModule, polynomialModule]);
      run.posed = await posePolynomial(input, run.host, run.monitor.pacer);
      run.factory = new PreconditionerFactory(
        run.posed.polynomial,
        run.host,
        run.monitor,
        options.threads,
        run.usesDevice,
      );
      return await work(run);
    } finally {
      heap.release();
    }
  }

  protected get size(): number {
    return this.posed.input.size;
  }

  /** Iterates until the pairs pass, or the method gives up. */
  async attempt(choices: PolynomialChoices): Promise<Attempt> {
    const { input, polynomial, goal, accepts } = this.posed;
    const iterationLimit = input.options.maxIterations ?? this.monitor.iterations + iterationsFor(input.count);
    const pole = await this.poleOf();
    const schwarz = pole.preconditioner?.schwarz;
    const meshes = (await schwarz?.coarseMeshes()) ?? [];
    let { extraction } = choices;

    return this.persist(this.posed.initial, iterationLimit, async (pass: Pass): Promise<PassResult> => {
      const { places, host, initial } = pass;
      const starts = initial ? columnsOf(initial) : [];
      await schwarz?.follow(pole.value);
      const coarse = schwarz && meshes.length > 0 ? await this.coarseStart(schwarz, meshes, host) : { starts: [] };
      const accuracy = accuracyOf(this.posed, pass.tightening);
      const problem = { ...places, pencil: polynomial, goal, count: input.count, accuracy, iterationLimit };
      const given = { ...coarse, pole, accepts, starts: [...starts, ...coarse.starts] };
      const parts = partsOf(problem, { ...choices, extraction }, given);
      // Ritz values have ghosts and harmonic ones a blind spot, so where one kind stalls the other gets its turn.
      const { basis, pairs, status } = await polynomialDavidson(
        problem,
        extraction ? parts : { ...parts, patience: PATIENCE },
      );
      if (status === 'incomplete' && !extraction && this.monitor.iterations < iterationLimit) {
        extraction = parts.extraction === 'ritz' ? 'harmonic' : 'ritz';
        return 'again';
      }
      const found = { basis: await pass.onHost(basis), pairs };
      const verdict = await verifyPolynomial(this.posed, host, this.monitor, found);
      // Running out of acceptable Ritz values does not show that a filter leaves no more eigenvalues.
      const isCutShort = input.options.filter !== undefined && pairs.length < input.count;
      const attempt = { ...verdict, status: isCutShort ? 'incomplete' : status, method: POLYNOMIAL_METHOD };
      const hasFailed = status !== 'incomplete' && verdict.failures.length > 0;
      return { attempt, retry: hasFailed ? (await host.read(found.basis))[0] : undefined };
    });
  }

  /** The result, or the error that carries it as partial. */
  conclude(attempt: Attempt): EigenResult {
    warnIfDefective(attempt.pairs, this.posed.unit, this.monitor);
    return resultOf(attempt, this.posed.input, this.monitor, this.statsOf(attempt.method));
  }

  private async poleOf(): Promise<Pole> {
    const { factory } = this;
    const { input, goal } = this.posed;
    const target = goal.target as Complex;
    let choice = input.preconditioner;
    if (isLinearOperator(choice)) return new Pole(target, factory.wrap(choice));
    if (choice === 'auto') {
      const fits = await factory.canFactor(target, WORK_VECTORS + 2 * input.count);
      choice = fits ? { type: 'direct' } : { type: 'ilut', maxFill: 10 };
    }
    if (choice.type !== 'direct') return new Pole(target, await factory.build(choice, target));
    const { ordering } = choice;
    return Pole.direct(target, (pole) => factory.direct(pole, ordering));
  }

  /** Solves the coarsest problem on the CPU. Its work is not counted, as the paper does not count it. */
  private async coarseStart(
    schwarz: Schwarz,
    meshes: Coarse[],
    host: CpuWorkspace,
  ): Promise<Pick<PolynomialParts, 'starts' | 'forecast'>> {
    const { input, goal, accepts } = this.posed;
    const pencil: MatrixPolynomial = meshes[meshes.length - 1].level.polynomial;
    const monitor = new Monitor({}, this.monitor.pacer);
    const factory = new PreconditionerFactory(pencil, host, monitor, this.heap.threads);
    const pole = await Pole.direct(goal.target as Complex, (at) => factory.direct(at));
    const count = Math.min(withGuards(input.count), pencil.size);
    const problem = {
      ...{ pencil, goal, count, monitor, random: this.random, workspace: host, innerWorkspace: host },
      ...{ accuracy: accuracyAt(pencil, COARSE_TOL), iterationLimit: iterationsFor(count), checkpoint: async () => {} },
    };
    const found = await polynomialDavidson(problem, partsOf(problem, COARSE_CHOICES, { pole, accepts, starts: [] }));
    pole.preconditioner?.free();
    return startsFrom(found, schwarz, meshes, host);
  }
}
