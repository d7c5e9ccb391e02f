// Records what a real device's readbacks return, and plays that back from a device that does nothing. A run on the second
// takes only the host's share of the time. It computes nothing, so no test may use it.

/** From now on, copies each range that is read from the device onto the returned tape. */
export function record(device: GPUDevice): ArrayBuffer[] {
  const tape: ArrayBuffer[] = [];
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const getMappedRange = buffer.getMappedRange.bind(buffer);
    buffer.getMappedRange = (...range) => {
      const bytes = getMappedRange(...range);
      tape.push(bytes.slice(0));
      return bytes;
    };
    return buffer;
  };
  return tape;
}

const DEFAULT_LIMITS = { maxBufferSize: 2 ** 28, maxStorageBufferBindingSize: 2 ** 27 };

const nothing = (): void => {};
const blank = (): object => ({});

/** A device with default limits, whose readbacks return the tape. It throws if the run asks for anything else than the recorded one did. */
export function replaying(tape: readonly ArrayBuffer[]): GPUDevice {
  let next = 0;
  const pass = { setPipeline: nothing, setBindGroup: nothing, dispatchWorkgroups: nothing, end: nothing };
  const encoder = { beginComputePass: () => pass, copyBufferToBuffer: nothing, finish: blank };
  const createBuffer = ({ size }: GPUBufferDescriptor): object => ({
    size,
    mapState: 'mapped',
    mapAsync: async () => {},
    getMappedRange(): ArrayBuffer {
      if (tape[next]?.byteLength !== size) throw new Error(`The replay left the recording at readback ${next}.`);
      return tape[next++];
    },
    unmap: nothing,
    destroy: nothing,
  });
  return {
    limits: DEFAULT_LIMITS,
    lost: new Promise(nothing),
    queue: { writeBuffer: nothing, submit: nothing, onSubmittedWorkDone: async () => {} },
    createBuffer,
    createCommandEncoder: () => encoder,
    createBindGroup: blank,
    createBindGroupLayout: blank,
    createPipelineLayout: blank,
    createShaderModule: blank,
    createComputePipeline: blank,
    createComputePipelineAsync: async () => ({}),
    pushErrorScope: nothing,
    popErrorScope: async () => null,
  } as unknown as GPUDevice;
}
