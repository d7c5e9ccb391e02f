// Builds the preconditioners of one solve: from A − σB for a shift σ, or from a caller's operator.
import type { CpuBlock } from '../backend/cpu/block.js';
import { polynomialModule } from '../backend/cpu/generated/polynomial.js';
import { schwarzModule } from '../backend/cpu/generated/schwarz.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { callerOperator, hostOperator, type Operator } from '../backend/operator.js';
import type { Monitor } from '../call/monitor.js';
import { type Analysis, analyze } from '../factor/analysis.js';
import { DIRECT_MODULES, factorize } from '../factor/direct.js';
import type { Factorization, Ordering } from '../factor/factorization.js';
import { ilu0, ilut, incompleteLdl } from '../factor/incomplete.js';
import { type Complex, complex } from '../matrix/complex.js';
import { declaredSymmetry, type LinearOperator } from '../matrix/linear-operator.js';
import { widthOf } from '../matrix/packed-matrix.js';
import type { Symmetry } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { MatrixPolynomial } from '../problem/matrix-polynomial.js';
import type { Pencil } from '../problem/pencil.js';
import type { Steps } from '../run/pacer.js';
import { chebyshev } from './chebyshev.js';
import { blockJacobi, jacobi } from './jacobi.js';
import type { Preconditioner, PreconditionerSpec } from './preconditioner.js';
import { checkSchwarz, type SchwarzSpec } from './schwarz/options.js';
import { Schwarz } from './schwarz/preconditioner.js';
import { sweptIlu } from './swept-ilu.js';

export type Shift = Complex | 'infinity';

const DEFAULT_DROP_TOLERANCE = 1e-3;
const DEFAULT_BLOCK_SIZE = 8;
const DEFAULT_DEGREE = 4;
const DEFAULT_SWEEPS = 3;
/** About 10 ms of factoring: less does not repay starting the threads. */
const THREADED_FLOPS = 2e8;
/** From this many unknowns, the subdomains' solves repay them. */
const THREADED_SUBDOMAINS = 15_000;
/** Of WebAssembly's 4 GiB, with room for gaps between allocations and for delayed pivots. */
const MOST_BYTES: number = 3.4 * 2 ** 30;
/** About three minutes on one core. */
const MOST_FLOPS = 4e12;

/** The last analysis, kept while memory allows: the steps of a parameter sweep share their pattern. */
let lastAnalysis: WeakRef<Analysis> | undefined;

export class PreconditionerFactory {
  /** The name of the last one used. */
  lastName: string = 'none';
  private readonly complete: Map<string, Preconditioner> = new Map();
  private readonly analyses: Analysis[] = [];
  /** The matrix that `canFactor` formed, which is usually the next to be factored. */
  private formed: { shift: Shift; M: SparseMatrix } | undefined;

  constructor(
    private readonly pencil: Pencil | MatrixPolynomial,
    private readonly host: CpuWorkspace,
    private readonly monitor: Monitor,
    private readonly threads: number | undefined,
    private readonly usesDevice: boolean = false,
  ) {}

  /** Whether complete factors at this shift fit in memory beside so many vectors, and are computed in time. */
  async canFactor(shift: Shift, vectors: number, { copies = 1, uses = 1 } = {}): Promise<boolean> {
    const M = await this.matrixAt(shift);
    this.formed = { shift, M };
    const field = M.isComplex ? 'complex' : 'real';
    const { bytes, flops } = (await this.analysisOf(M, 'auto')).predict(this.kindAt(shift), field);
    const others = 8 * widthOf(field) * (vectors * M.rows + 2 * M.nnz);
    return copies * bytes + others <= MOST_BYTES && uses * flops <= MOST_FLOPS;
  }

  /** The complete factorisation. Asked again before it is freed, it gives the same one. */
  async direct(shift: Shift, ordering: Ordering = 'auto'): Promise<Preconditioner> {
    const key = JSON.stringify([shift, ordering]);
    const known = this.complete.get(key);
    if (known) return known;
    const M = await this.matrixAt(shift);
    const kind = this.kindAt(shift);
    const analysis = await this.analysisOf(M, ordering);
    const { heap } = this.host;
    if (analysis.predict(kind, M.isComplex ? 'complex' : 'real').flops > THREADED_FLOPS) {
      await heap.startThreads(this.threads, DIRECT_MODULES);
    }
    const factors = await this.fromFactors('direct', shift, factorize(heap, M, analysis, kind));
    const held = { ...factors, free: () => this.complete.delete(key) && factors.free() };
    this.complete.set(key, held);
    return held;
  }

  /** Nothing for 'none'. */
  async build(spec: PreconditionerSpec, shift: Complex = complex(0)): Promise<Preconditioner | undefined> {
    if (spec.type === 'none') return undefined;
    if (spec.type === 'direct') return this.direct(shift, spec.ordering);
    if (spec.type === 'schwarz') return this.schwarz(spec, shift);
    const M = await this.matrixAt(shift);
    const { heap } = this.host;
    const symmetries = this.symmetryAt(shift);
    if (spec.type === 'jacobi') return this.counted('jacobi', await this.monitor.pacer.run(jacobi(M)), symmetries);
    if (spec.type === 'block-jacobi') {
      const blocks = await this.monitor.pacer.run(blockJacobi(M, spec.blockSize ?? DEFAULT_BLOCK_SIZE));
      return this.counted('block-jacobi', blocks, symmetries);
    }
    if (spec.type === 'chebyshev') return this.chebyshevOrJacobi(M, spec.degree ?? DEFAULT_DEGREE, symmetries);
    if (spec.type === 'ilu0') return this.withoutFill(M, spec.sweeps, symmetries);
    const { dropTolerance = DEFAULT_DROP_TOLERANCE, maxFill, ordering } = spec;
    const [options, symmetry] = [{ dropTolerance, maxFill, ordering }, this.kindAt(shift)];
    const steps =
      symmetry === 'general'
        ? ilut(heap, M, options)
        : incompleteLdl(heap, M, { ...options, symmetry, balanced: spec.balanced });
    return this.fromFactors('ilut', shift, steps);
  }

  /** The caller's operator inverts the caller's A − τB, which is this pencil's divided by A's scale. */
  wrap(operator: LinearOperator): Preconditioner {
    const { pencil } = this;
    const scale = pencil instanceof MatrixPolynomial ? pencil.scales[0] : pencil.A.scale;
    const scaled = callerOperator(operator, 'preconditioner', 1 / scale);
    return this.counted('operator', scaled, declaredSymmetry(operator));
  }

  /** M⁻¹ for a matrix other than the pencil's, whose uses are not counted. Nothing if M is singular. */
  async invert(M: SparseMatrix, kind: 'symmetric' | 'hermitian'): Promise<Operator | undefined> {
    const analysis = await this.analysisOf(M, 'minimum-degree');
    const factors = await this.monitor.pacer.run(factorize(this.host.heap, M, analysis, kind));
    return factors.perturbedPivots === 0 ? this.solverOf(factors) : undefined;
  }

  private async schwarz(spec: SchwarzSpec, shift: Complex): Promise<Preconditioner> {
    const { pencil, host, usesDevice } = this;
    const isPencil = !(pencil instanceof MatrixPolynomial);
    const mesh = checkSchwarz(spec, pencil.size, isPencil ? 'pencil' : pencil.degree);
    const polynomial = isPencil ? pencil.asPolynomial(host) : pencil;
    if (pencil.size > THREADED_SUBDOMAINS) {
      await host.heap.startThreads(this.threads, [polynomialModule, schwarzModule, ...DIRECT_MODULES]);
    }
    const schwarz = await Schwarz.build(polynomial, mesh, { spec, shift, usesDevice, pacer: this.monitor.pacer });
    const { isResident, field } = schwarz;
    const operator = { field, isResident, apply: schwarz.apply.bind(schwarz) };
    return {
      ...this.counted('schwarz', operator, { symmetric: false, hermitian: false }),
      schwarz,
      get field() {
        return schwarz.field;
      },
      follow: (to) => schwarz.follow(to),
      free: () => {
        schwarz.free();
        if (isPencil) polynomial.free();
      },
    };
  }

  private async chebyshevOrJacobi(M: SparseMatrix, degree: number, symmetry: Symmetry): Promise<Preconditioner> {
    const operator = await chebyshev(M, { degree, isHermitian: symmetry.hermitian }, this.host, this.monitor.pacer);
    if (operator) return this.counted('chebyshev', operator, symmetry);
    this.monitor.warn(
      'preconditioner-fallback',
      "The spectrum of A − target·B surrounds the origin, where a Chebyshev polynomial cannot help, so 'jacobi' took its place. Try 'ilut' or 'direct'.",
    );
    return this.counted('jacobi', await this.monitor.pacer.run(jacobi(M)), symmetry);
  }

  /** ILU(0): by sweeps on a device or if their number is given, else by substitution. Each is built on first use. */
  private withoutFill(M: SparseMatrix, sweeps: number | undefined, symmetry: Symmetry): Preconditioner {
    const { pacer } = this.monitor;
    let swept: Operator | undefined;
    let factors: Factorization | undefined;
    const apply: Operator['apply'] = async (workspace, X, Y) => {
      if (sweeps === undefined && workspace.name === 'cpu') {
        factors ??= await pacer.run(ilu0(this.host.heap, M));
        return this.solverOf(factors).apply(workspace, X, Y);
      }
      swept ??= await pacer.run(sweptIlu(M, sweeps ?? DEFAULT_SWEEPS));
      return swept.apply(workspace, X, Y);
    };
    const operator: Operator = { field: M.isComplex ? 'complex' : 'real', isResident: true, apply };
    return { ...this.counted('ilu0', operator, symmetry), free: () => factors?.free() };
  }

  /** Frees the complete factorisations that are still held. */
  freeComplete(): void {
    for (const factors of [...this.complete.values()]) factors.free();
  }

  private async matrixAt(shift: Shift): Promise<SparseMatrix> {
    const { formed } = this;
    this.formed = undefined;
    if (formed && JSON.stringify(formed.shift) === JSON.stringify(shift)) return formed.M;
    return this.monitor.pacer.run(this.pencil.shiftedSteps(shift as Complex));
  }

  private symmetryAt(shift: Shift): Symmetry {
    const { symmetric, hermitian } = this.pencil.symmetry;
    return { symmetric, hermitian: hermitian && (shift === 'infinity' || shift.im === 0) };
  }

  private kindAt(shift: Shift): 'symmetric' | 'hermitian' | 'general' {
    const { symmetric, hermitian } = this.symmetryAt(shift);
    return symmetric ? 'symmetric' : hermitian ? 'hermitian' : 'general';
  }

  private async analysisOf(M: SparseMatrix, ordering: Ordering): Promise<Analysis> {
    const { pacer } = this.monitor;
    await pacer.breathe();
    if (ordering !== 'auto') return pacer.run(analyze(this.host.heap, M, { ordering }));
    const known = [...this.analyses, lastAnalysis?.deref()].find((analysis) => analysis?.matches(M));
    const analysis = known ?? (await pacer.run(analyze(this.host.heap, M, { ordering })));
    if (!this.analyses.includes(analysis)) this.analyses.push(analysis);
    lastAnalysis = new WeakRef(analysis);
    return analysis;
  }

  private async fromFactors(name: string, shift: Shift, steps: Steps<Factorization>): Promise<Preconditioner> {
    const factors = await this.monitor.pacer.run(steps);
    return {
      ...this.counted(name, this.solverOf(factors), this.symmetryAt(shift)),
      isExact: name === 'direct' && factors.perturbedPivots === 0,
      free: () => factors.free(),
    };
  }

  private solverOf(factors: Factorization): Operator {
    return hostOperator(this.host, factors.field, (block) => {
      const { pointer, cols, stride, entry, field } = block as CpuBlock;
      return this.monitor.pacer.run(factors.solve(pointer, cols, stride / entry, field));
    });
  }

  private counted(name: string, operator: Operator, symmetry: Symmetry): Preconditioner {
    return {
      ...operator,
      name,
      symmetry,
      isExact: false,
      apply: async (workspace, X, Y) => {
        this.lastName = name;
        this.monitor.preconditionerCalls += X.cols;
        await this.monitor.pacer.breathe();
        await operator.apply(workspace, X, Y);
      },
      free: () => {},
    };
  }
}
