// `preconditioner: 'multigrid'`: chooses the coarse spaces, tries the cycle, and improves it where it is slow.

import type { CpuBlock } from '../../backend/cpu/block.js';
import { multigridModule } from '../../backend/cpu/generated/multigrid.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Operator } from '../../backend/operator.js';
import { abs, type Complex } from '../../matrix/complex.js';
import type { Field } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Task } from '../../problem/task.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import { membersOf } from '../coarsening/aggregates.js';
import { heldDiagonal } from '../held.js';
import type { Candidates } from './candidates.js';
import { byGrid } from './grid.js';
import { type Coarsening, hierarchyOf, type Level, type Nature } from './hierarchy.js';
import { type Nodes, nodesOf } from './nodes.js';
import { dotOf, type LevelOperator, levelOperator, multiplyScaled } from './operator.js';
import { checkMultigrid, type MultigridSpec } from './options.js';
import { MOST_LANES, PanelCycle } from './panels.js';
import { ResidentCycle } from './resident.js';
import { SlowErrors } from './slow-errors.js';
import { bySmoothedAggregation } from './smoothed-aggregation.js';

export interface Multigrid extends Operator {
  free(): void;
}

/**
 * The cycles of a trial, and those that follow for samples. A good cycle contracts by 0.2 to 0.3 after the trial, and one
 * that lacks a solid's rotations by 0.59 or more. With the samples the steel block takes 14 steps for 58.
 */
const TRIAL = { cycles: 4, sampling: 8, slow: { scalar: 0.6, nodes: 0.4 } };
/** The rotations of a solid. */
const ROTATIONS = 3;
/** From this many entries, the cycle repays starting the threads. */
const THREADED_ENTRIES = 100_000;

/** For each place in a node, the vector that is constant there and zero elsewhere. */
function byComponent(constant: Float64Array, nodes: Nodes | undefined): Float64Array[] {
  if (!nodes) return [constant];
  const { start, members } = membersOf(nodes);
  const vectors = Array.from({ length: nodes.size }, () => new Float64Array(constant.length));
  for (let node = 0; node < nodes.count; node++) {
    for (let m = start[node]; m < start[node + 1]; m++)
      vectors[(m - start[node]) % nodes.size][members[m]] = constant[members[m]];
  }
  return vectors;
}

/** The caller's constant vector; or that of N, if it has far less energy, as in a normalised graph Laplacian. */
function* smoothestConstant(operator: LevelOperator, given: Float64Array): Steps<Float64Array> {
  const [own, image] = [new Float64Array(given.length).fill(1), new Float64Array(given.length)];
  const energies: number[] = [];
  for (const vector of [given, own]) {
    yield* multiplyScaled(operator, vector, image);
    energies.push(Math.abs(dotOf(vector, image)) / dotOf(vector, vector));
  }
  return 2 * energies[1] < energies[0] ? own : given;
}

interface Built {
  levels: Level[];
  panels: PanelCycle;
}

/** Aggregation on constants, and once more with samples of what that cycle misses, if it proves slow. */
function* adapted(
  build: (coarsening: Coarsening) => Steps<Built>,
  constants: Candidates,
  nodes: Nodes | undefined,
): Steps<Built> {
  const first = yield* build(bySmoothedAggregation(constants, nodes));
  if (first.levels.length === 1) return first;
  const errors = yield* SlowErrors.of(first.panels, nodes ? MOST_LANES : 4);
  yield* errors.relax(TRIAL.cycles);
  // Errors grow under an indefinite matrix, and then say nothing of the coarse spaces.
  if (!(errors.contraction > TRIAL.slow[nodes ? 'nodes' : 'scalar'] && errors.contraction < 1)) return first;
  yield* errors.relax(TRIAL.sampling);
  const [samples, rank] = [errors.samples(), (nodes?.size ?? 1) > 2 ? ROTATIONS : 1];
  first.panels.free();
  first.levels.length = 0;
  return yield* build(bySmoothedAggregation({ ...constants, samples, rank }, nodes));
}

/** `units` is R of the balancing: the caller's vector v is R⁻¹v here. */
function* setUp(
  host: CpuWorkspace,
  M: SparseMatrix,
  units: Float64Array | undefined,
  spec: MultigridSpec,
  nature: Nature,
): Steps<Built & { degree: number }> {
  const given = checkMultigrid(spec, M.rows);
  const isRealSymmetric = nature.isHermitian && !M.isComplex;
  const operator = yield* levelOperator(M, nature.isHermitian, 0);
  const nodes = yield* nodesOf(M);
  const degree = spec.degree ?? (nodes ? 4 : 2);
  function* build(coarsening: Coarsening): Steps<Built> {
    const levels = yield* hierarchyOf(operator, coarsening, nature);
    return { levels, panels: yield* PanelCycle.of(host, levels, degree) };
  }
  const scaled = (entry: (i: number) => number): Float64Array =>
    operator.scales.map((scale, i) => entry(i) / (scale * (units?.[i] ?? 1)));
  if (spec.grid)
    return {
      degree,
      ...(yield* build(
        byGrid(
          spec.grid,
          units?.map((unit) => 1 / unit),
        ),
      )),
    };
  const exact = given
    ? Array.from({ length: given.cols }, (_, j) => scaled((i) => given.re[i + j * given.rows]))
    : byComponent(
        yield* smoothestConstant(
          operator,
          scaled(() => 1),
        ),
        nodes,
      );
  const candidates = { exact, samples: [], rank: 0 };
  const built =
    isRealSymmetric && !given ? adapted(build, candidates, nodes) : build(bySmoothedAggregation(candidates, nodes));
  return { degree, ...(yield* built) };
}

/** About T(σ)⁻¹. With `isDefinite` it is definite for a Hermitian T(σ) that has only a few eigenvalues of the other sign. */
export async function multigridAt(
  task: Task,
  spec: MultigridSpec,
  shift: Complex,
  isDefinite: boolean,
): Promise<Multigrid> {
  const { problem, factors, innerWorkspace } = task;
  const [{ form }, { pacer }] = [problem, task.monitor];
  // At 0 the first coefficient serves as it is, which saves two copies of it.
  const [M, unit] = abs(shift) === 0 ? [form.coefficients[0], form.scales[0]] : [await factors.entriesAt(shift), 1];
  const { heap } = form.host;
  if (M.nnz > THREADED_ENTRIES) await heap.startThreads(factors.threads, [multigridModule]);
  const nature = { isHermitian: factors.symmetryAt(shift).hermitian, isDefinite };
  const { levels, panels, degree } = await pacer.run(setUp(form.host, M, problem.scaling.balance?.right, spec, nature));
  const resident =
    innerWorkspace.name === 'cpu' ? undefined : await pacer.run(ResidentCycle.of(innerWorkspace, levels, degree));
  const { turns } = levels[0];
  return cycleOperator(
    { panels, resident, turn: turns && heldDiagonal(turns) },
    1 / unit,
    M.isComplex ? 'complex' : 'real',
    pacer,
  );
}

interface Cycles {
  panels: PanelCycle;
  resident: ResidentCycle | undefined;
  turn: ReturnType<typeof heldDiagonal> | undefined;
}

/** It is a function of its own so that it holds on to none of the levels' matrices. */
function cycleOperator({ panels, resident, turn }: Cycles, factor: number, field: Field, pacer: Pacer): Multigrid {
  return {
    field,
    isResident: true,
    async apply(workspace, given, Y) {
      turn?.(workspace, given, Y);
      const X = turn ? Y : given;
      await pacer.run(
        resident && workspace.name !== 'cpu'
          ? resident.apply(factor, X, Y)
          : panels.apply(factor, X as CpuBlock, Y as CpuBlock),
      );
    },
    free() {
      panels.free();
      resident?.free();
    },
  };
}
