import type { Operator } from '../backend/operator.js';
import type { Block } from '../backend/workspace.js';
import type { Complex } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import { invalidInput } from '../run/error.js';
import { Pacer } from '../run/pacer.js';
import type { Progress, RunOptions } from './options.js';
import type { Warning, WarningCode } from './result.js';

export interface PairsSoFar {
  values(): Complex[];
  vectors(): Promise<DenseMatrix>;
}

/** What one call has spent and has to say, through all the methods and back ends that it tries. */
export class Monitor {
  readonly warnings: Warning[] = [];
  iterations: number = 0;
  matvecs: number = 0;
  realMatvecs: number = 0;
  preconditionerCalls: number = 0;
  /** The name of the preconditioner that was applied last. */
  preconditioner: string = 'none';
  factorizations: number = 0;

  constructor(
    public options: RunOptions,
    readonly pacer: Pacer = new Pacer(options.signal),
  ) {}

  countMatvecs(matrixField: Field, X: Pick<Block, 'cols' | 'field'>): void {
    this.matvecs += X.cols;
    this.realMatvecs += X.cols * widthOf(matrixField) * widthOf(X.field);
  }

  /** The operator, with its uses counted as those of the preconditioner of that name. Its adjoint's are not. */
  counted<T extends Operator>(name: string, operator: T): T {
    const apply: Operator['apply'] = async (workspace, X, Y) => {
      this.preconditioner = name;
      this.preconditionerCalls += X.cols;
      await this.pacer.breathe();
      await operator.apply(workspace, X, Y);
    };
    return { ...operator, apply };
  }

  /** Leaves the work's products and solves out of the counts, which then compare with those that papers give. */
  async uncounted<T>(work: () => Promise<T>): Promise<T> {
    const { matvecs, realMatvecs, preconditionerCalls, preconditioner } = this;
    try {
      return await work();
    } finally {
      Object.assign(this, { matvecs, realMatvecs, preconditionerCalls, preconditioner });
    }
  }

  /** Counts an outer iteration and reports it. `residual` is the backward error of the pair being sought. */
  async iterate(converged: number, residual: number, pairs?: PairsSoFar): Promise<void> {
    const progress: Progress = { iteration: ++this.iterations, converged, residual };
    let [isOpen, fetched]: [boolean, Promise<DenseMatrix>?] = [true];
    const vectors = (): Promise<DenseMatrix> => {
      if (isOpen && pairs) fetched ??= pairs.vectors();
      return fetched ?? Promise.reject(invalidInput('progress.vectors() must be called before onProgress returns.'));
    };
    // They are not enumerable, so that a report can still be cloned and posted to another thread.
    if (pairs) Object.defineProperties(progress, { values: { get: pairs.values }, vectors: { value: vectors } });
    this.options.onProgress?.(progress);
    isOpen = false;
    if (fetched) await fetched;
    await this.pacer.breathe();
  }

  warn(code: WarningCode, message: string): void {
    if (!this.warnings.some((warning) => warning.message === message)) this.warnings.push({ code, message });
  }
}
