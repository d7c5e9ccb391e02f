// Factors as an operator on the blocks of any workspace.
import type { CpuBlock } from '../backend/cpu/block.js';
import { hostOperator, type Operator } from '../backend/operator.js';
import type { Workspace } from '../backend/workspace.js';
import type { Pacer } from '../run/pacer.js';
import type { Factorization } from './factorization.js';

/** M⁻¹, and M⁻ᴴ as its adjoint. `host` is a workspace on the factors' heap. */
export function inverseOf(factors: Factorization, host: Workspace, pacer: Pacer): Operator {
  const [inverse, adjoint] = [false, true].map((isAdjoint) =>
    hostOperator(host, factors.field, (block) => {
      const { pointer, cols, stride, entry, field } = block as CpuBlock;
      return pacer.run(factors.solve(pointer, cols, stride / entry, field, isAdjoint));
    }),
  );
  return { ...inverse, applyAdjoint: adjoint.apply };
}
