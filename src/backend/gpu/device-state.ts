// What all workspaces on one GPUDevice share: its compiled pipelines, and what is known about it.
import { type Dispatch, PARAMETER_BYTES } from './dispatch.js';
import { COMPUTE_STAGE } from './flags.js';
import type { Machine } from './model.js';
import { shaderKey, shaderSource } from './shader-source.js';

export interface Pipeline {
  readonly id: number;
  readonly layout: GPUBindGroupLayout;
  /** Undefined until it is compiled. */
  pipeline?: GPUComputePipeline;
  /** Resolves once it is compiled, or with the reason why it cannot be. */
  readonly compiled: Promise<GPUPipelineError | undefined>;
}

const states: WeakMap<GPUDevice, DeviceState> = /* @__PURE__ */ new WeakMap();

export class DeviceState {
  /** The browser's reason, once the device is lost. */
  lostBecause: string | undefined;
  /** The outcome of the double-float self-test, once that has been started. */
  hasWide: Promise<boolean> | undefined;
  /** What the choice of a back end has measured, once that has been started. */
  readbackSeconds: Promise<number> | undefined;
  rates: Promise<Machine> | undefined;
  /** Sees each dispatch as it is submitted, to count its work. */
  onDispatch: ((dispatch: Dispatch) => void) | undefined;
  private readonly pipelines: Map<string, Pipeline> = new Map();
  private compiled: number = 0;

  private constructor(readonly device: GPUDevice) {
    device.lost.then(({ message, reason }) => {
      this.lostBecause = message || reason;
    });
  }

  static of(device: GPUDevice): DeviceState {
    const state = states.get(device) ?? new DeviceState(device);
    states.set(device, state);
    return state;
  }

  /** Its first use starts to compile it, within `guard`. `owners` is the dispatch's `bindingOwners`. */
  pipelineFor(dispatch: Dispatch, owners: number[], guard: (compile: () => Pipeline) => Pipeline): Pipeline {
    const key = shaderKey(dispatch, owners);
    const pipeline = this.pipelines.get(key) ?? guard(() => this.compile(dispatch, owners, key));
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  /** After an error: a pipeline that was made while memory was short would stay invalid for good. */
  forgetPipelines(): void {
    this.pipelines.clear();
  }

  private compile(dispatch: Dispatch, owners: number[], label: string): Pipeline {
    const { device } = this;
    const visibility = COMPUTE_STAGE;
    const written = Object.keys(dispatch.writes).length;
    const entries: GPUBindGroupLayoutEntry[] = [
      { binding: 0, visibility, buffer: { hasDynamicOffset: true, minBindingSize: PARAMETER_BYTES } },
    ];
    for (const k of new Set(owners)) {
      entries.push({ binding: k + 1, visibility, buffer: { type: k < written ? 'storage' : 'read-only-storage' } });
    }
    const layout = device.createBindGroupLayout({ entries });
    const compiling = device.createComputePipelineAsync({
      label,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: {
        module: device.createShaderModule({ label, code: shaderSource(dispatch, owners) }),
        entryPoint: 'main',
      },
    });
    const keep = (pipeline: GPUComputePipeline): undefined => {
      record.pipeline = pipeline;
    };
    const record: Pipeline = { id: this.compiled++, layout, compiled: compiling.then(keep, (error) => error) };
    return record;
  }
}
