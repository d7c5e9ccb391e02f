import type { Workspace } from './workspace.js';

/** Where the long vectors of a solve live. One back end serves any number of solves, also at once. */
export interface Backend {
  readonly name: 'cpu' | 'webgpu';
  /** @internal The workspace of one solve. */
  open(): Promise<Workspace>;
}
