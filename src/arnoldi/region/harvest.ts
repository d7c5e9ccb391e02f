// The discs that cover a region so far, and the eigenpairs that they own. A value belongs to the first disc that holds it,
// and a disc's edge is drawn through a gap between values. So none is counted twice, however many copies it has, and no
// values or vectors are ever compared.
import { conjugate } from '../../backend/cpu/conjugate.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import { abs, type Complex, conj, sub } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Converged } from '../../problem/progress.js';
import type { Disc } from '../../problem/region.js';
import type { Outcome, Task } from '../../problem/task.js';
import { EigenError } from '../../run/error.js';
import type { DiscPairs } from './disc.js';

/** The vectors may take this many bytes of WebAssembly's 4 GiB, and twice that while they move. */
const MOST_BYTES: number = 1.2 * 2 ** 30;

/** The middle of the widest gap that the distances leave from `least` to `limit`. */
export function widestGap(distances: readonly number[], least: number, limit: number): number {
  const marks = [least, ...distances.filter((distance) => distance > least && distance < limit), limit].sort(
    (a, b) => a - b,
  );
  const gaps = marks.slice(1).map((mark, i) => mark - marks[i]);
  const widest = gaps.indexOf(Math.max(...gaps));
  return marks[widest] + gaps[widest] / 2;
}

export class Harvest implements Converged {
  readonly values: Complex[] = [];
  readonly discs: Disc[] = [];
  private readonly samples: (number | undefined)[] = [];
  private readonly scope: Scope;
  private X: Block;

  /** With `isMirrored`, the problem is real, and the conjugate of a wanted value is wanted too. */
  constructor(
    private readonly task: Task,
    private readonly isMirrored: boolean,
  ) {
    this.scope = new Scope(task.workspace, 'complex', 'wide');
    this.X = this.scope.allocate(task.problem.size, 0);
  }

  get outcome(): Pick<Outcome, 'basis' | 'columns'> {
    return { basis: this.basis(), columns: { values: this.values, samples: this.samples } };
  }

  basis(): Block {
    return this.X.columns(0, this.values.length);
  }

  coordinates(j: number): PackedMatrix {
    const unit = new PackedMatrix(j + 1, 1, 'real');
    unit.data[j] = 1;
    return unit;
  }

  /** How deep z lies in one of the discs. It is negative outside them all. */
  depthOf(z: Complex): number {
    return this.discs.reduce((most, { center, radius }) => Math.max(most, radius - abs(sub(z, center))), -Infinity);
  }

  /** Adds a disc with the pairs at the places `own`, and the mirror image of both. */
  async add(disc: Disc, { values, X, samples }: DiscPairs, own: readonly number[]): Promise<void> {
    const { problem, workspace, monitor } = this.task;
    const hasImage = this.isMirrored && disc.center.im !== 0;
    const mirrored = hasImage ? own.filter((j) => abs(sub(conj(values[j]), disc.center)) >= disc.radius) : [];
    this.discs.push(disc, ...(hasImage ? [{ ...disc, center: conj(disc.center) }] : []));

    const total = this.values.length + own.length + mirrored.length;
    const most = Math.floor(MOST_BYTES / (16 * problem.size));
    if (total > most) {
      throw new EigenError(
        'too-large',
        `The region holds more than ${most} eigenvalues, whose vectors do not fit in memory. Solve it in smaller parts.`,
      );
    }
    if (total > this.X.cols) {
      const room = Math.min(most, Math.max(total, 3 * this.X.cols));
      this.X = await monitor.pacer.run(this.scope.widen(this.X, room, this.values.length));
    }
    for (const [place, j] of [...own, ...mirrored].entries()) {
      const [x, isImage] = [this.X.columns(this.values.length), place >= own.length];
      workspace.copy(X.columns(j), x);
      if (isImage) conjugate(problem.form.host, x);
      this.values.push(isImage ? conj(values[j]) : values[j]);
      this.samples.push(samples[j]);
      await monitor.pacer.breathe();
    }
  }
}
