// A polynomial filter for an end of a Hermitian spectrum. Where a product is cheap, Gram–Schmidt is most of a step's cost.
// A step with the Chebyshev polynomial T_d(A) does nearly the work of d plain ones, for one orthogonalisation. The
// polynomial stays within ±1 on the unwanted part of the spectrum, and grows monotonically from there towards the end.
import type { Block, FusedSteps, Workspace } from '../backend/workspace.js';
import { type Complex, complex } from '../matrix/complex.js';
import { productCost, stepCost } from '../problem/cost.js';
import type { Task } from '../problem/task.js';
import { Decomposition } from './decomposition.js';
import { Exclusion } from './exclusion.js';
import { Transform } from './transform.js';

/** Below this order a step is too short for its parts to matter. On a device it is a dozen dispatches at any order. */
const LEAST_ORDER = { cpu: 20_000, webgpu: 1000 };
/** The logarithm of the filter's gain at the end. With more, a step falls further short of d plain ones. */
const GAIN = 3.5;
/** The degree need not be more than makes the products this many times the rest of a step. */
const PRODUCTS_SHARE = 4;

/** μ = T_d(x), where x is λ mapped so that the unwanted part is −1 to 1 and the wanted end lies above 1. */
class ChebyshevFilter extends Transform {
  constructor(
    private readonly filtered: Task,
    private readonly degree: number,
    private readonly centre: number,
    /** λ = centre + halfWidth · x. */
    private readonly halfWidth: number,
  ) {
    super(filtered, undefined, undefined);
  }

  override async apply(workspace: Workspace, x: Block, y: Block): Promise<void> {
    if (workspace.fused) return this.applyFused(workspace, workspace.fused, x, y);
    const { degree, centre, halfWidth } = this;
    const work = workspace.allocate(x.rows, 2, x.field, x.precision, true);
    // Three vectors take turns, such that the last term lands in y.
    const term = (j: number): Block => (j === 0 ? x : [y, work.columns(0), work.columns(1)][(degree - j) % 3]);
    for (let j = 1; j <= degree; j++) {
      const factor = (j === 1 ? 1 : 2) / halfWidth;
      await this.filtered.problem.apply(workspace, [complex(factor), complex(factor * centre)], term(j - 1), term(j));
      if (j > 1) workspace.axpby(-1, term(j - 2), 1, term(j));
    }
    workspace.free(work);
  }

  /** One pass for each degree, in which a term takes the place of the one before the last. */
  private applyFused(workspace: Workspace, fused: FusedSteps, x: Block, y: Block): void {
    const { degree, centre, halfWidth } = this;
    const { problem, monitor } = this.filtered;
    const A = problem.form.storedIn(workspace, 'plain', 0);
    // T(z) = A + z · identity · I.
    const identity = problem.form.scales[1] * problem.form.coefficients[1].re[0];
    const work = workspace.allocate(x.rows, 1, x.field, x.precision, true);
    const term = (j: number): Block => ((degree - j) % 2 === 0 ? y : work);
    workspace.copy(x, term(0));
    for (let j = 1; j <= degree; j++) {
      const factor = (j === 1 ? 1 : 2) / halfWidth;
      fused.recur(factor, A, factor * centre * identity, term(j - 1), j === 1 ? 0 : -1, term(j), term(j));
    }
    monitor.countMatvecs(problem.field, { cols: degree, field: x.field });
    workspace.free(work);
  }

  /** Most of a residual lies in the unwanted part, across which the filter is about 0. */
  override weight({ re }: Complex): number {
    return (2 * Math.abs(this.halfWidth)) / Math.max(re, 1);
  }

  override stretch({ re }: Complex): number {
    const angle = Math.acosh(Math.max(re, 1 + Number.EPSILON));
    return (Math.abs(this.halfWidth) * Math.sinh(angle / this.degree)) / (this.degree * Math.sinh(angle));
  }

  /** Below 1, μ stands for many λ that all lose, and the tangent goes on in their stead. */
  override eigenvalue({ re }: Complex): Complex {
    const x = re > 1 ? Math.cosh(Math.acosh(re) / this.degree) : 1 + (re - 1) / this.degree ** 2;
    return complex(this.centre + this.halfWidth * x);
  }

  override image({ re }: Complex): Complex {
    const x = (re - this.centre) / this.halfWidth;
    return complex(x > 1 ? Math.cosh(this.degree * Math.acosh(x)) : 1 + (x - 1) * this.degree ** 2);
  }
}

/** The filter for the task, if it is of that kind and would gain by one. */
export async function chebyshevFilter(task: Task, plain: Transform): Promise<Transform | undefined> {
  const { problem, selection, count, workspace } = task;
  const isEnd = selection.end === 'SR' || selection.end === 'LR';
  const applies =
    isEnd && problem.hasRealSpectrum && problem.hasEntries && !problem.hasB && !selection.filter && !task.initial;
  const most = PRODUCTS_SHARE * (stepCost(problem, count) / productCost(problem) - 1);
  if (!applies || problem.size < LEAST_ORDER[workspace.name] || most < 3) return undefined;
  const krylov = new Decomposition(task, plain.field);
  const ritz = await new Exclusion(krylov, plain, selection).extend(2 * count + 8);
  krylov.release();
  // Ritz values interlace, so the wanted eigenvalues all lie before this one.
  const [first, cut, last] = [ritz[0], ritz[count], ritz[ritz.length - 1]];
  const far = last.value.re + Math.sign(last.value.re - first.value.re) * last.residual;
  const [centre, halfWidth] = [(cut.value.re + far) / 2, (cut.value.re - far) / 2];
  const rate = Math.acosh((first.value.re - centre) / halfWidth);
  if (!(rate > 0 && Math.abs(halfWidth) > 1e-3 * Math.abs(centre) && cut.residual > 0)) return undefined;
  // With an odd degree, an eigenvalue past the far end gets a negative μ, and does no harm.
  const degree = Math.floor(Math.min(most, GAIN / rate)) | 1;
  return degree > 1 ? new ChebyshevFilter(task, degree, centre, halfWidth) : undefined;
}
