// Orders the operations of a submission so that small steps meet, and can share a dispatch. Phases of dispatches and of
// small steps alternate. Each operation goes to the first phase of its kind that is not before any operation that it
// depends on, and within a phase the order stays.
import { type Dispatch, operandsOf } from './dispatch.js';
import { buffersOf, PROGRAM_BUFFERS, type SmallStep } from './small-steps.js';

export type Operation = Dispatch | SmallStep;

/** All its buffers, and those among them that it writes. */
export function buffersUsedBy(operation: Operation): [GPUBuffer[], GPUBuffer[]] {
  if ('head' in operation) {
    const buffers = buffersOf(operation);
    return [buffers, [buffers[0]]];
  }
  const given = [operandsOf(operation), Object.values(operation.writes)];
  return given.map((operands) => operands.flatMap((operand) => operand?.buffer ?? [])) as [GPUBuffer[], GPUBuffer[]];
}

function joins(program: SmallStep[], step: SmallStep): boolean {
  const [{ format }, buffers] = [program[0], new Set([...program, step].flatMap(buffersOf))];
  return (
    format.field === step.format.field && format.precision === step.format.precision && buffers.size <= PROGRAM_BUFFERS
  );
}

/** Dispatches, and lists of the steps that one dispatch can run. */
export function schedule(operations: Operation[]): (Dispatch | SmallStep[])[] {
  const phases: (Dispatch | SmallStep[])[][] = [];
  const [lastUsed, lastWritten] = [new Map<GPUBuffer, number>(), new Map<GPUBuffer, number>()];
  for (const operation of operations) {
    const [used, written] = buffersUsedBy(operation);
    const after = Math.max(
      ...used.map((buffer) => (written.includes(buffer) ? lastUsed : lastWritten).get(buffer) ?? 0),
    );
    const phase = after + ((after + Number('head' in operation)) % 2);
    for (const buffer of used) lastUsed.set(buffer, Math.max(phase, lastUsed.get(buffer) ?? 0));
    for (const buffer of written) lastWritten.set(buffer, phase);

    phases[phase] ??= [];
    const last = phases[phase].at(-1) as SmallStep[] | undefined;
    if (!('head' in operation)) phases[phase].push(operation);
    else if (last && joins(last, operation)) last.push(operation);
    else phases[phase].push([operation]);
  }
  return phases.flat();
}
