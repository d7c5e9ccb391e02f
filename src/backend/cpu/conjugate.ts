import type { Block } from '../workspace.js';
import type { CpuWorkspace } from './workspace.js';

/** X ← its complex conjugate, for a block in the host's heap. */
export function conjugate(host: CpuWorkspace, X: Block): void {
  for (let j = 0; X.field === 'complex' && j < X.cols; j++) {
    const entries = host.view(X, j);
    for (let p = 1; p < entries.length; p += 2) entries[p] = -entries[p];
  }
}
