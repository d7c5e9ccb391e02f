// What a cycle fails to reduce. Run on Nx = 0 from random vectors, it leaves errors that the coarse spaces lack, and
// those are samples of the near-null space (Brezina and others 2004).

import type { Steps } from '../../run/pacer.js';
import { inSteps, STEP } from '../../run/pacer.js';
import { Random } from '../../run/random.js';
import type { PanelCycle } from './panels.js';

export class SlowErrors {
  /** The factor by which the last cycle reduced the errors' energy norm. */
  contraction: number = 1;
  private energy: number = 0;

  private constructor(private readonly panels: PanelCycle) {}

  static *of(panels: PanelCycle, lanes: 4 | 8): Steps<SlowErrors> {
    const [[{ b, x }], random] = [panels.vectors, new Random()];
    panels.lanes = lanes;
    yield* inSteps(
      panels.view(x).length,
      (from, to) => {
        const entries = panels.view(x);
        for (let p = from; p < to; p++) entries[p] = random.next();
        panels.view(b).fill(0, from, to);
      },
      8 * STEP,
    );
    return new SlowErrors(panels);
  }

  /** Runs so many more cycles, two at least. */
  *relax(cycles: number): Steps {
    const { panels } = this;
    for (let left = cycles - 1; left >= 0; left--) {
      yield* panels.cycle.run(panels.vectors, false);
      if (left > 1) continue;
      const energy = yield* this.measure();
      [this.contraction, this.energy] = [Math.sqrt(Math.abs(energy / this.energy)) || 0, energy];
    }
  }

  samples(): Float64Array[] {
    const { panels } = this;
    const [entries, { lanes }] = [panels.view(panels.vectors[0].x), panels];
    return Array.from({ length: lanes }, (_, lane) => {
      const sample = new Float64Array(entries.length / lanes);
      for (let i = 0; i < sample.length; i++) sample[i] = entries[lanes * i + lane];
      return sample;
    });
  }

  /** Σ xᵀNx. */
  private *measure(): Steps<number> {
    const { panels } = this;
    const [{ x, work }] = panels.vectors;
    panels.cycle.residual(panels.vectors);
    let energy = 0;
    yield* inSteps(
      panels.view(x).length,
      (from, to) => {
        const [errors, residuals] = [panels.view(x), panels.view(work)];
        let sum = 0;
        for (let p = from; p < to; p++) sum -= errors[p] * residuals[p];
        energy += sum;
      },
      8 * STEP,
    );
    return energy;
  }
}
