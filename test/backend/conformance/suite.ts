// The conformance suite: what every Workspace must do. It needs no test runner, so it runs in Node and in a page alike.
import { basisCases } from './basis-cases.js';
import { fusedCases } from './fused-cases.js';
import { givensCases } from './givens-cases.js';
import { recurrenceCases } from './recurrence-cases.js';
import { ReferenceWorkspace } from './reference.js';
import { Rig } from './rig.js';
import { sparseCases } from './sparse-cases.js';
import { vectorCases } from './vector-cases.js';

const cases = { ...vectorCases, ...sparseCases, ...basisCases, ...givensCases, ...recurrenceCases, ...fusedCases };

/** The error allowed, in units of round-off. */
const SLACK = 32;
/** The reference's own error, in sums of thousands of terms. */
const REFERENCE_ROUNDOFF = 2 ** -48;

export const CASE_NAMES = Object.keys(cases);

/** Runs one case in both fields and both precisions, each on a workspace that `open` makes. Throws if it fails. */
export async function runCase(name, open) {
  for (const field of ['real', 'complex']) {
    for (const precision of ['narrow', 'wide']) {
      const ws = await open();
      const tolerance = (of) => SLACK * Math.max(ws.roundoff[of], REFERENCE_ROUNDOFF);
      const tolerances = { narrow: tolerance('narrow'), wide: tolerance('wide') };
      const [rig, reference] = [ws, new ReferenceWorkspace()].map((on) => new Rig(on, field, precision, tolerances));
      try {
        await cases[name](rig);
        if (name in recurrenceCases) continue;
        await cases[name](reference);
        await rig.expectSameAs(reference);
      } catch (cause) {
        throw new Error(`${field}, ${precision}: ${cause.message}`, { cause });
      } finally {
        ws.release();
      }
    }
  }
}
