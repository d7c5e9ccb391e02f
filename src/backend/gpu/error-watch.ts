// WebGPU reports errors late and carries on, with results of zero. This catches those of one workspace, so that its
// next read can reject.
import { EigenError } from '../../run/error.js';
import { DeviceFault } from '../workspace.js';
import type { DeviceState, Pipeline } from './device-state.js';

const FILTERS: readonly GPUErrorFilter[] = ['validation', 'internal', 'out-of-memory'];

function toError(filter: GPUErrorFilter, { message }: { message: string }): Error {
  if (filter === 'out-of-memory') return new DeviceFault(`The WebGPU device ran out of memory: ${message}`);
  if (filter === 'internal') return new DeviceFault(`The WebGPU device failed: ${message}`);
  return new EigenError('backend-unavailable', `WebGPU refused an operation. Try backend: 'cpu'. It said: ${message}`);
}

export class ErrorWatch {
  /** The first failure. Later ones follow from it: a buffer that found no memory is invalid wherever it is used. */
  private failure: Error | undefined;
  private settled: Promise<void> = Promise.resolve();

  constructor(private readonly state: DeviceState) {}

  /** Runs calls on the device. The scopes close before anyone else can use it, so no error goes astray. */
  guard<T>(calls: () => T, filters: readonly GPUErrorFilter[] = FILTERS): T {
    const { device } = this.state;
    for (const filter of filters) device.pushErrorScope(filter);
    try {
      return calls();
    } finally {
      for (const filter of [...filters].reverse()) {
        const outcome = device.popErrorScope().then(
          (error) => error && toError(filter, error),
          (cause) => new DeviceFault('The WebGPU device stopped answering.', { cause }),
        );
        this.expect(outcome);
      }
    }
  }

  /** Takes note of how a pipeline's compilation ends. */
  watch({ compiled }: Pipeline): void {
    this.expect(compiled.then((error) => error && toError(error.reason ?? 'internal', error)));
  }

  private expect(outcome: Promise<Error | null | undefined>): void {
    this.settled = this.settled.then(async () => {
      const error = await outcome;
      if (!error || this.failure) return;
      this.failure = error;
      this.state.forgetPipelines();
    });
  }

  fail(error: Error): void {
    this.failure ??= error;
  }

  /** Rejects if anything has gone wrong so far. */
  async check(): Promise<void> {
    await this.settled;
    const { lostBecause } = this.state;
    if (lostBecause !== undefined) throw new DeviceFault(`The WebGPU device was lost: ${lostBecause}`);
    if (this.failure) throw this.failure;
  }
}
