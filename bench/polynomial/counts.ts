// The iteration counts that Zhao, Hwang and Cai tabulate, under their stopping rules.
import { PolynomialJd, type SchwarzSpec, ToleranceStopping } from '../../src/index.js';
import type { InnerSolve, StopTest } from '../../src/krylov/stopping.js';
import type { QuantumDot } from '../../src/models/index.js';

/** A reduction of 1e-4, noting the steps that each solve took. */
class CountedStopping extends ToleranceStopping {
  readonly steps: number[] = [];

  override begin(solve: InnerSolve): StopTest {
    const stop = super.begin(solve);
    const index = this.steps.push(0) - 1;
    return async (g) => {
      const isDone = await stop(g);
      // The solver does not ask after its last possible step.
      this.steps[index] = isDone ? g.length - 1 : g.length;
      return isDone;
    };
  }
}

export interface Count {
  outer: number;
  /** The mean of the FGMRES steps. */
  inner: number;
}

/** One count for each of the k lowest levels. */
export async function counts(
  dot: QuantumDot,
  k: number,
  choices: Partial<SchwarzSpec>,
  maxSteps: number,
): Promise<Count[]> {
  const stopping = new CountedStopping({ tolerance: 1e-4, maxSteps });
  const sought: number[] = [];
  await new PolynomialJd({ stopping, projection: 'skew' }).solve(dot.coefficients, {
    ...{ ...dot.options, k, absTol: 1e-10, backend: 'cpu' },
    preconditioner: { ...dot.options.preconditioner, ...choices },
    onProgress: ({ converged }) => sought.push(converged),
  });
  return Array.from({ length: k }, (_, level) => {
    const steps = stopping.steps.filter((_, iteration) => sought[iteration] === level);
    return { outer: steps.length, inner: steps.reduce((sum, count) => sum + count, 0) / steps.length };
  });
}
