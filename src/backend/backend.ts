import type { Pacer } from '../run/pacer.js';
import type { Workspace } from './workspace.js';

/** A device that holds the long vectors of a solve. One back end serves any number of solves, also at once. */
export interface Backend {
  readonly name: 'webgpu';
  /** @internal The workspace of one solve. Its reads share the thread, and heed an abort, through `pacer`. */
  open(pacer?: Pacer): Promise<Workspace>;
}

export type BackendOption = 'auto' | 'cpu' | 'webgpu' | Backend;

export interface GpuStats {
  dispatches: number;
  submissions: number;
  readbacks: number;
  bytesUploaded: number;
  bytesRead: number;
}
