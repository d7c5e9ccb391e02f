// The preconditioners that work on a hierarchy of meshes and can follow the shift: the geometric cycle, and Schwarz.

import { geometricModule } from '../backend/cpu/generated/geometric.js';
import { polynomialModule } from '../backend/cpu/generated/polynomial.js';
import { schwarzModule } from '../backend/cpu/generated/schwarz.js';
import type { Operator } from '../backend/operator.js';
import { DIRECT_MODULES } from '../factor/direct.js';
import type { Complex } from '../matrix/complex.js';
import type { Task } from '../problem/task.js';
import { GeometricCycle } from './multigrid/geometric.js';
import type { Preconditioner } from './preconditioner.js';
import { checkSchwarz, type SchwarzSpec } from './schwarz/options.js';
import { Schwarz } from './schwarz/preconditioner.js';

/** From this many unknowns, the smoothers repay starting the threads. */
const THREADED_UNKNOWNS = 15_000;

/** The geometric cycle if the spec has a `degree` and the cycle applies, and otherwise Schwarz. */
export async function onMeshes(task: Task, spec: SchwarzSpec, shift: Complex): Promise<Preconditioner> {
  const { problem, monitor } = task;
  const { form } = problem;
  const mesh = checkSchwarz(spec, problem.size, problem.kind === 'pencil' ? 'pencil' : problem.degree);
  if (problem.size > THREADED_UNKNOWNS) {
    const modules = [polynomialModule, schwarzModule, geometricModule, ...DIRECT_MODULES];
    await form.host.heap.startThreads(task.factors.threads, modules);
  }
  const setting = { spec, shift, usesDevice: task.innerWorkspace.name !== 'cpu', pacer: monitor.pacer };
  const cycle = await GeometricCycle.build(form, mesh, setting);
  const operator = cycle ?? (await Schwarz.build(form, mesh, setting));
  const { isResident, field } = operator;
  return {
    ...monitor.counted<Operator>(cycle ? 'multigrid' : 'schwarz', {
      field,
      isResident,
      apply: operator.apply.bind(operator),
    }),
    symmetry: { symmetric: false, hermitian: false },
    isStrong: cycle !== undefined,
    get field() {
      return operator.field;
    },
    meshes: () => operator.meshes(),
    follow: (to) => operator.follow(to),
    free: () => operator.free(),
  };
}
