// One call of a sparse solver: owns its memory and its device, and repeats the iteration until the answer passes.
import { plainTransform } from '../../arnoldi/poles.js';
import type { Backend } from '../../backend/backend.js';
import { transfer } from '../../backend/blocks.js';
import { vectorModule } from '../../backend/cpu/generated/vector.js';
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { selectDevice } from '../../backend/select.js';
import { DeviceFault, type Workspace } from '../../backend/workspace.js';
import { beside, scaled } from '../../dense/packed-algebra.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { PreconditionerFactory } from '../../precond/factory.js';
import { staysOnDevice } from '../../precond/options.js';
import { Goal } from '../../problem/goal.js';
import { Monitor } from '../../problem/monitor.js';
import type { Outcome, Problem } from '../../problem/problem.js';
import { Random } from '../../run/random.js';
import type { EigenResult, GpuStats } from '../../run/types.js';
import { type Attempt, conclude, type PartialSchur } from './conclusion.js';
import type { SparseInput } from './input.js';
import type { Stage } from './method.js';
import { accuracyOf, type Posed, pose } from './posing.js';
import { generalPairs, hermitianPairs } from './projection.js';
import { verify } from './verify.js';

/** When a pair fails its check, the iteration goes on from its vectors with a tolerance this much tighter. */
const TIGHTENING = 0.03;
const MOST_TIGHTENINGS = 3;
/** Below this many stored entries, no kernel runs long enough to repay starting the threads. */
const THREADED_ENTRIES = 100_000;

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

export class SparseRun {
  readonly monitor: Monitor;
  posed!: Posed;
  factory!: PreconditionerFactory;
  private readonly started: number = performance.now();
  private readonly random: Random;
  readonly host: CpuWorkspace;
  private device: Backend | undefined;
  private gpu: GpuStats | undefined;

  private constructor(
    private readonly input: SparseInput,
    private readonly wantsSchur: boolean,
    private readonly heap: Heap,
  ) {
    this.host = new CpuWorkspace(heap);
    this.monitor = new Monitor(input.options);
    this.random = new Random(input.options.seed);
  }

  /** Runs `work`, and frees everything however it ends. */
  static async with<T>(
    input: SparseInput,
    { wantsSchur = false, mayEquilibrate = false },
    work: (run: SparseRun) => Promise<T>,
  ): Promise<T> {
    const heap = Heap.acquire();
    try {
      const run = new SparseRun(input, wantsSchur, heap);
      const { A, options } = input;
      await run.monitor.pacer.breathe();
      run.device = await selectDevice(options.backend, residentBytes(input));
      const { host } = run;
      run.posed = await pose(input, host, run.monitor, mayEquilibrate);
      run.factory = new PreconditionerFactory(run.posed.pencil, host, run.monitor, options.threads);
      const isLarge = A instanceof SparseMatrix && A.nnz > THREADED_ENTRIES;
      if (isLarge) await heap.startThreads(options.threads, [vectorModule]);
      return await work(run);
    } finally {
      heap.release();
    }
  }

  get usesDevice(): boolean {
    return this.device !== undefined;
  }

  /** Runs one method until its pairs pass, or it gives up. */
  async attempt(stage: Stage): Promise<Attempt> {
    const { input, monitor } = this;
    stage.solver.check(input, this.posed.pencil);
    const iterationLimit = input.options.maxIterations ?? monitor.iterations + stage.solver.iterationsFor(input);
    let { goal, initial } = this.posed;
    for (let tightenings = 0; ; ) {
      const saved: PackedMatrix[] = [];
      const accuracy = accuracyOf(this.posed, TIGHTENING ** tightenings);
      try {
        const { attempt, restart } = await this.iterateOnce(stage, { goal, initial, accuracy, iterationLimit }, saved);
        if (restart?.goal) {
          goal = restart.goal;
        } else if (restart?.initial && tightenings < MOST_TIGHTENINGS && monitor.iterations < iterationLimit) {
          initial = restart.initial;
          if (++tightenings > 1) this.leaveDevice('Double-float arithmetic did not reach the tolerance');
        } else {
          return attempt;
        }
      } catch (error) {
        if (!(error instanceof DeviceFault)) throw error;
        this.leaveDevice(`The WebGPU device failed (${error.message})`);
        if (saved.length > 0) initial = [...saved, ...(initial ? [initial] : [])].reduce(beside);
      }
    }
  }

  /** The result, or the error that carries it as partial. */
  conclude(attempt: Attempt): EigenResult {
    const { monitor, gpu } = this;
    const { iterations: outerIterations, matvecs, realMatvecs, preconditionerCalls } = monitor;
    return conclude(attempt, this.posed, monitor, {
      method: attempt.method,
      backend: this.device ? 'webgpu' : 'cpu',
      seconds: (performance.now() - this.started) / 1000,
      ...{ outerIterations, matvecs, realMatvecs, preconditionerCalls, preconditioner: this.factory.lastName },
      ...(gpu && { gpu }),
    });
  }

  /** Goes on without a device, saying why. */
  leaveDevice(reason: string): void {
    if (this.device) this.monitor.warn('backend-fallback', `${reason}, so the solve went on on the CPU.`);
    this.device = undefined;
  }

  private async iterateOnce(
    stage: Stage,
    settings: Pick<Problem, 'goal' | 'initial' | 'accuracy' | 'iterationLimit'>,
    saved: PackedMatrix[],
  ): Promise<{ attempt: Attempt; restart?: { goal?: Goal; initial?: PackedMatrix } }> {
    const { input, monitor, random, factory, posed } = this;
    const { pencil } = posed;
    const host = new CpuWorkspace(this.heap);
    let device: Workspace | undefined;
    try {
      device = await this.device?.open();
      const workspace: Workspace = device?.hasWide ? device : host;
      const checkpoint: Problem['checkpoint'] = async (form, cols, field) => {
        if (workspace === host) return;
        const X = workspace.allocate(pencil.size, cols, field, 'wide');
        form(X);
        saved.push(...(await workspace.read(X)));
        workspace.free(X);
      };
      const places = { workspace, innerWorkspace: device ?? host };
      const problem: Problem = { ...settings, ...places, pencil, count: input.count, random, monitor, checkpoint };
      const outcome = await stage.solver.iterate(problem, { ...stage, factory });

      let { basis } = outcome;
      if (workspace !== host) {
        basis = host.allocate(pencil.size, basis.cols, basis.field, 'wide');
        await transfer(workspace, outcome.basis, host, basis);
      }
      const definite = pencil.hasRealSpectrum && basis.cols > 0 ? await hermitianPairs(pencil, host, basis) : undefined;
      const pairs = definite ?? outcome.pairs ?? (await generalPairs(pencil, host, basis, settings.accuracy));
      const verdict = await verify(posed, settings.goal, host, monitor.pacer, { ...pairs, basis, isReal: !!definite });
      const schur = this.wantsSchur ? await this.schurOf(outcome, workspace) : undefined;
      const attempt = { ...verdict, status: outcome.status, method: stage.solver.method, schur };

      if (outcome.status === 'incomplete') return { attempt };
      if (verdict.failures.length > 0) return { attempt, restart: { initial: (await host.read(basis))[0] } };
      const { target, horizon } = settings.goal;
      const isShort = verdict.pairs.values.length < input.count && target && Number.isFinite(horizon);
      // What passed for infinite eigenvalues are finite after all if B turns out to be regular.
      if (isShort && pencil.hasEntries && (await plainTransform(problem, factory))) {
        return { attempt, restart: { goal: new Goal(target) } };
      }
      return { attempt };
    } finally {
      this.addTraffic(device?.traffic);
      device?.release();
      host.release();
    }
  }

  private async schurOf({ basis, schur }: Outcome, workspace: Workspace): Promise<PartialSchur | undefined> {
    if (!schur) return undefined;
    const { A, B } = this.posed.pencil;
    const [Q, Z] = (await workspace.read(basis, schur.Z)).map((matrix) => matrix.toDense());
    return { Q, Z, S: scaled(1 / A.scale, schur.S).toDense(), T: scaled(1 / (B?.scale ?? 1), schur.T).toDense() };
  }

  private addTraffic(traffic: GpuStats | undefined): void {
    if (!traffic) return;
    const total = { ...traffic };
    for (const key of Object.keys(total) as (keyof GpuStats)[]) total[key] += this.gpu?.[key] ?? 0;
    this.gpu = total;
  }
}
