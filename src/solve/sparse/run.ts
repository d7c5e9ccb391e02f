// One call of a sparse solver on a pencil: the iteration, and the verification of what it found.
import { plainTransform } from '../../arnoldi/poles.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { vectorModule } from '../../backend/cpu/generated/vector.js';
import { Heap } from '../../backend/cpu/heap.js';
import { selectDevice } from '../../backend/select.js';
import type { Workspace } from '../../backend/workspace.js';
import type { EigenResult } from '../../call/result.js';
import { scaled } from '../../dense/packed-algebra.js';
import { DIRECT_MODULES } from '../../factor/direct.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { PreconditionerFactory } from '../../precond/factory.js';
import { staysOnDevice } from '../../precond/options.js';
import { Goal } from '../../problem/goal.js';
import type { Outcome, Problem } from '../../problem/problem.js';
import { BaseRun, THREADED_ENTRIES } from './base-run.js';
import { type Attempt, conclude, type PartialSchur } from './conclusion.js';
import type { SparseInput } from './input.js';
import type { Stage } from './method.js';
import { accuracyOf, type Posed, pose } from './posing.js';
import { generalPairs, hermitianPairs } from './projection.js';
import { verify } from './verify.js';

/** The memory traffic of the inner iterations between two readbacks, or 0 if they need the host at every step. */
function residentBytes({ A, B, size, aim, preconditioner }: SparseInput): number {
  const isResident =
    preconditioner === 'auto'
      ? typeof aim === 'string' && !B
      : 'type' in preconditioner && staysOnDevice(preconditioner);
  if (!isResident || !(A instanceof SparseMatrix) || (B && !(B instanceof SparseMatrix))) return 0;
  const [steps, vectorsPerStep, entry] = [8, 20, A.isComplex ? 16 : 8];
  return steps * ((4 + entry) * (A.nnz + (B?.nnz ?? 0)) + vectorsPerStep * entry * size);
}

export class SparseRun extends BaseRun {
  posed!: Posed;

  private constructor(
    private readonly input: SparseInput,
    private readonly wantsSchur: boolean,
    heap: Heap,
  ) {
    super(input.options, heap);
  }

  /** Runs `work`, and frees everything however it ends. */
  static async with<T>(
    input: SparseInput,
    { wantsSchur = false, mayEquilibrate = false },
    work: (run: SparseRun) => Promise<T>,
  ): Promise<T> {
    const { A, options } = input;
    const isLarge = A instanceof SparseMatrix && A.nnz > THREADED_ENTRIES;
    const heap = Heap.acquire(isLarge);
    try {
      const run = new SparseRun(input, wantsSchur, heap);
      await run.monitor.pacer.breathe();
      run.device = await run.monitor.pacer.race(selectDevice(options.backend, residentBytes(input)));
      const { host } = run;
      run.posed = await pose(input, host, run.monitor, mayEquilibrate);
      run.factory = new PreconditionerFactory(run.posed.pencil, host, run.monitor, options.threads, run.usesDevice);
      if (isLarge) await heap.startThreads(options.threads, [vectorModule, gemmModule, ...DIRECT_MODULES]);
      return await work(run);
    } finally {
      heap.release();
    }
  }

  protected get size(): number {
    return this.input.size;
  }

  /** Runs one method until its pairs pass, or it gives up. */
  async attempt(stage: Stage): Promise<Attempt> {
    const { input, monitor } = this;
    stage.solver.check(input, this.posed.pencil);
    const iterationLimit = input.options.maxIterations ?? monitor.iterations + stage.solver.iterationsFor(input);
    let { goal } = this.posed;
    return this.persist(this.posed.initial, iterationLimit, async (pass) => {
      const { places, host, initial } = pass;
      const { posed, factory } = this;
      const { pencil } = posed;
      const accuracy = accuracyOf(posed, pass.tightening);
      const problem: Problem = { ...places, pencil, goal, count: input.count, initial, accuracy, iterationLimit };
      const outcome = await stage.solver.iterate(problem, { ...stage, factory });

      await monitor.pacer.breathe();
      const basis = await pass.onHost(outcome.basis);
      const definite = pencil.hasRealSpectrum && basis.cols > 0 ? await hermitianPairs(pencil, host, basis) : undefined;
      const pairs = definite ?? outcome.pairs ?? (await generalPairs(pencil, host, basis, accuracy));
      const verdict = await verify(posed, goal, host, monitor.pacer, { ...pairs, basis, isReal: !!definite });
      const schur = this.wantsSchur ? await this.schurOf(outcome, places.workspace) : undefined;
      const attempt = { ...verdict, status: outcome.status, method: stage.solver.method, schur };

      if (outcome.status === 'incomplete') return { attempt };
      if (verdict.failures.length > 0) return { attempt, retry: (await host.read(basis))[0] };
      const { target, horizon } = goal;
      const isShort = verdict.pairs.values.length < input.count && target && Number.isFinite(horizon);
      // What passed for infinite eigenvalues are finite after all if B turns out to be regular.
      if (!(isShort && pencil.hasEntries && (await plainTransform(problem, factory)))) return { attempt };
      goal = new Goal(target);
      return 'again';
    });
  }

  /** The result, or the error that carries it as partial. */
  conclude(attempt: Attempt): EigenResult {
    return conclude(attempt, this.posed, this.monitor, this.statsOf(attempt.method));
  }

  private async schurOf({ basis, schur }: Outcome, workspace: Workspace): Promise<PartialSchur | undefined> {
    if (!schur) return undefined;
    const { A, B } = this.posed.pencil;
    const [Q, Z] = (await workspace.read(basis, schur.Z)).map((matrix) => matrix.toDense());
    return { Q, Z, S: scaled(1 / A.scale, schur.S).toDense(), T: scaled(1 / (B?.scale ?? 1), schur.T).toDense() };
  }
}
