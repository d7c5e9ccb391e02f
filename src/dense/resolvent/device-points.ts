// The least singular values of a Schur form at many points, on a device. It takes the Lanczos steps in f32, a few between two
// readbacks. The host applies the stopping rule, and takes back each point whose value is too small for that precision.
import { resolventModule } from '../../backend/cpu/generated/resolvent.js';
import type { Heap } from '../../backend/cpu/heap.js';
import type { Load } from '../../backend/gpu/model.js';
import {
  capacityOf,
  entryBytesOf,
  type FormShape,
  LanczosOnDevice,
  stepWork,
  strideAfter,
} from '../../backend/gpu/resolvent.js';
import { DeviceFault, type Workspace } from '../../backend/workspace.js';
import type { Complex } from '../../matrix/complex.js';
import { type PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import { inPass } from '../passes.js';
import type { ResolventBatches } from './batches.js';
import type { ResolventForm } from './form.js';
import { stepLimit } from './lanczos.js';
import { diagonalBlocks, entryCount, packEntries, padStart } from './layout.js';

/**
 * The error that f32 may leave in σ, as a share of σ plus the longest row or column of the form off its diagonal. Half of it
 * was the most at 1200 points of random, Toeplitz, Jordan, graded and Frank matrices and a pencil, of orders 8 to 500.
 */
const ROUNDING: number = 2 * 2 ** -24;
/** The share of the tolerance that is left for that. The stopping rule has the rest. */
const ROUNDING_SHARE: number = 1 / 3;
/** Below this tolerance f32 would serve only the points that are far from the whole spectrum. */
export const LEAST_DEVICE_TOLERANCE = 1e-5;
/** The CPU repeats so many of the device's points, those nearest its limit, and may differ by so many tolerances. */
const CHECK = { points: 4, tolerances: 4 };
/** In the grids of `npm run bench -- gpu-model`: the readbacks for each set of points, and the steps of a point with those too many. */
const COUNTED = { readbacks: 6, steps: 8 };

export function shapeOf({ S, T, rows }: ResolventForm): FormShape {
  return { blocks: rows.length / 2, isComplex: S.field === 'complex', isPencil: T !== undefined };
}

/** What so many points are foreseen to ask of a device. */
export function pointsLoad(shape: FormShape, count: number): Load {
  const sets = Math.ceil(count / capacityOf(shape));
  return {
    dispatches: stepWork(shape, Math.ceil(count / sets)).map((work) => ({ ...work, times: sets * COUNTED.steps })),
    readbacks: sets * COUNTED.readbacks,
    transferred: 2 * entryBytesOf(shape) + 32 * count * COUNTED.steps,
  };
}

/** The largest norm of a row or a column without its diagonal entry, and the largest modulus on the diagonal. */
function* sizesOf({ rows: n, field, data }: PackedMatrix): Steps<{ line: number; diagonal: number }> {
  const width = widthOf(field);
  const [rows, columns, diagonal] = [0, 1, 2].map(() => new Float64Array(n));
  yield* inPass(n, n, (from, to) => {
    for (let j = from; j < to; j++) {
      for (let i = 0, p = width * j * n; i <= Math.min(j + 1, n - 1); i++, p += width) {
        const square = data[p] ** 2 + (width > 1 ? data[p + 1] ** 2 : 0);
        if (i === j) diagonal[j] = square;
        else {
          rows[i] += square;
          columns[j] += square;
        }
      }
    }
  });
  return { line: Math.sqrt(Math.max(...rows, ...columns)), diagonal: Math.sqrt(Math.max(...diagonal)) };
}

/** The points of one set that are still on the device. */
interface Round {
  /** Their places in the set, which are their slots too. */
  slots: number[];
  steps: number;
  /** For each in turn, α and β of all its steps. */
  history: Float64Array;
}

export class DevicePoints {
  /** The Lanczos steps of all points so far, and the points that went back to the CPU. */
  steps: number = 0;
  redone: number = 0;
  readonly capacity: number;
  private readonly shape: FormShape;
  private readonly tolerance: Record<'rule' | 'rounding' | 'whole', number>;
  private loaded: { lanczos: LanczosOnDevice; sizeAt(re: number, im: number): number } | undefined;

  /** `center` is that of the scaled points. `cpu` has the same form and start vector. */
  constructor(
    private readonly workspace: Workspace,
    private readonly heap: Heap,
    private readonly problem: { form: ResolventForm; center: Complex; start: Float64Array; tolerance: number },
    private readonly cpu: ResolventBatches,
    private readonly pacer: Pacer,
  ) {
    const whole = problem.tolerance;
    this.tolerance = { rule: (1 - ROUNDING_SHARE) * whole, rounding: ROUNDING_SHARE * whole, whole };
    this.shape = shapeOf(problem.form);
    this.capacity = capacityOf(this.shape);
  }

  /** As `LeastSingularValues`, for the scaled form and points. Rejects with `DeviceFault` if the device fails. */
  async at(points: Float64Array): Promise<Float64Array> {
    const values = new Float64Array(points.length / 2);
    const size = Math.ceil(values.length / Math.ceil(values.length / this.capacity));
    for (let first = 0; first < values.length; first += size)
      values.set(await this.solveSet(points.subarray(2 * first, 2 * (first + size))), first);
    return values;
  }

  private async solveSet(points: Float64Array): Promise<Float64Array> {
    this.loaded ??= await this.pacer.run(this.load());
    const { lanczos, sizeAt } = this.loaded;
    const count = points.length / 2;
    const least = new Float64Array(count).map(
      (_, p) => (ROUNDING * sizeAt(points[2 * p], points[2 * p + 1])) / (this.tolerance.rounding - ROUNDING),
    );
    const values = await this.iterate(lanczos, points, least);
    const failed: number[] = [];
    let checked: number[] = [];
    const margin = (p: number): number => values[p] / least[p];
    for (let p = 0; p < count; p++) {
      if (!(values[p] > least[p])) failed.push(p);
      else if (checked.length < CHECK.points || margin(p) < margin(checked[CHECK.points - 1]))
        checked = [...checked, p].sort((i, j) => margin(i) - margin(j)).slice(0, CHECK.points);
    }
    const again = [...checked, ...failed];
    const own = new Float64Array(2 * again.length).map((_, k) => points[2 * again[k >> 1] + (k & 1)]);
    const exact = await this.pacer.run(this.cpu.at(own));
    if (checked.some((p, k) => Math.abs(values[p] / Math.abs(exact[k]) - 1) > CHECK.tolerances * this.tolerance.whole))
      throw new DeviceFault('Its values differ from those of the CPU.');
    for (let k = checked.length; k < again.length; k++) values[again[k]] = exact[k];
    this.redone += failed.length;
    return values;
  }

  private *load(): Steps<NonNullable<DevicePoints['loaded']>> {
    const { form, center, start } = this.problem;
    const entries = [0, 1].map(() => new Float32Array(entryCount(form)));
    for (const [k, words] of entries.entries()) yield* packEntries(form, k === 0, () => words);
    const diagonal = Float32Array.from(diagonalBlocks(form, center));
    const [S, T] = [yield* sizesOf(form.S), form.T ? yield* sizesOf(form.T) : { line: 0, diagonal: 1 }];
    const modulus = (re: number, im: number): number => Math.sqrt(re * re + im * im);
    return {
      lanczos: new LanczosOnDevice(this.workspace, this.shape, { diagonal, entries, start: padStart(form, start) }),
      sizeAt: (re, im) => S.line + T.line * modulus(re, im) + T.diagonal * modulus(re - center.re, im - center.im),
    };
  }

  /** The values, with one that is at most `least` for a point that the device cannot finish. */
  private async iterate(lanczos: LanczosOnDevice, points: Float64Array, least: Float64Array): Promise<Float64Array> {
    const maxSteps = stepLimit(this.problem.form.S.rows, this.tolerance.rule);
    const values = new Float64Array(least.length);
    lanczos.begin(values.length);
    let round: Round = { slots: [...values.keys()], steps: 0, history: new Float64Array(0) };
    while (round.slots.length > 0 && round.steps < maxSteps) {
      const stride = strideAfter(round.steps, this.shape, round.slots.length);
      await lanczos.advance(this.stateOf(round, points), stride, (words) => {
        round = extended(round, stride, words);
      });
      this.steps += stride * round.slots.length;
      round = await this.pacer.run(this.judge(round, values, least));
    }
    return values;
  }

  private stateOf({ slots, steps, history }: Round, points: Float64Array): Float32Array<ArrayBuffer> {
    const { center } = this.problem;
    const state = new Float32Array(8 * slots.length);
    for (let k = 0, p = 0, q = 4 * slots.length; k < slots.length; k++, p += 4, q += 4) {
      const end = 2 * steps * (k + 1);
      state[p] = points[2 * slots[k]];
      state[p + 1] = points[2 * slots[k] + 1];
      state[p + 2] = points[2 * slots[k]] - center.re;
      state[p + 3] = points[2 * slots[k] + 1] - center.im;
      state[q + 1] = steps > 0 ? history[end - 1] : 1;
      state[q + 2] = steps > 1 ? history[end - 3] : 1;
      state[q + 3] = slots[k];
    }
    return state;
  }

  /** Puts each point's value in `values`, or its estimate with a minus sign, and gives the points that go on. */
  private *judge({ slots, steps, history }: Round, values: Float64Array, least: Float64Array): Steps<Round> {
    const { heap } = this;
    const { leastSingularValue } = heap.kernels(resolventModule);
    const order = 2 * this.shape.blocks;
    const before = new Float64Array(slots.length).map((_, k) => (values[slots[k]] ? 1 / values[slots[k]] ** 2 : 0));
    const [coefficients, ritz] = [heap.copyIn(history), heap.copyIn(before)];
    const open: number[] = [];
    yield* inPass(slots.length, 8 * steps, (from, to) => {
      for (let k = from; k < to; k++) {
        const value = leastSingularValue(
          coefficients + 16 * steps * k,
          steps,
          ritz + 8 * k,
          order,
          this.tolerance.rule,
        );
        values[slots[k]] = value;
        if (!(-value > least[slots[k]])) continue;
        history.copyWithin(2 * steps * open.length, 2 * steps * k, 2 * steps * (k + 1));
        open.push(slots[k]);
      }
    });
    heap.free(coefficients, ritz);
    return { slots: open, steps, history };
  }
}

/** With the steps that the device has just taken. A point that has left its range ends in an infinite α, which gives σ = 0. */
function extended({ slots, steps, history }: Round, stride: number, words: Float32Array): Round {
  const longer = new Float64Array(2 * (steps + stride) * slots.length);
  for (let k = 0, p = 0, q = 0; k < slots.length; k++) {
    for (let j = 0; j < 2 * steps; j++) longer[p++] = history[q++];
    let isLost = false;
    for (let j = 0, at = 4 * k; j < stride; j++, at += 4 * slots.length) {
      isLost ||= !(words[at] >= 0);
      longer[p++] = isLost ? Infinity : words[at];
      longer[p++] = words[at + 1];
    }
  }
  return { slots, steps: steps + stride, history: longer };
}
