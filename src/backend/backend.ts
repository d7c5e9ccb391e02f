import type { Pacer } from '../run/pacer.js';
import type { Machine } from './gpu/model.js';
import type { Workspace } from './workspace.js';

/** A device that holds the long vectors of a solve. One back end serves any number of solves, also at once. */
export interface Backend {
  readonly name: 'webgpu';
  /** @internal The workspace of one solve. Its reads share the thread, and heed an abort, through `pacer`. */
  open(pacer?: Pacer): Promise<Workspace>;
  /** @internal The time of a round trip, which is measured once a device. */
  readbackSeconds(): Promise<number>;
  /** @internal */
  measureRates(): Promise<Machine>;
  /** @internal Whether `measureRates` has been called for its device. */
  readonly hasRates: boolean;
}

export type BackendOption = 'auto' | 'cpu' | 'webgpu' | Backend;

export interface GpuStats {
  dispatches: number;
  submissions: number;
  readbacks: number;
  bytesUploaded: number;
  bytesRead: number;
}
