// The buffers and the queued work of one workspace. Dispatches are collected, and go to the device many at a time.
import type { Pacer, Steps } from '../../run/pacer.js';
import type { GpuStats } from '../backend.js';
import { DeviceFault } from '../workspace.js';
import { Backlog } from './backlog.js';
import type { DeviceState, Pipeline } from './device-state.js';
import { type Dispatch, operandsOf, PARAMETER_BYTES, writeParameters } from './dispatch.js';
import { ErrorWatch } from './error-watch.js';
import { BufferUsage, MAP_MODE_READ } from './flags.js';
import { LARGEST_ENTRY_BYTES } from './format.js';
import { bindingOwners } from './shader-source.js';

const MAX_BATCH_DISPATCHES = 256;
/** Multiply-adds in a submission: a fraction of a second on a slow GPU, whose watchdog allows about two. */
export const MAX_BATCH_WORK: number = 2 ** 26;
/** Staging buffers of this size serve the small reads of inner iterations, and are reused. */
const SMALL_READ_BYTES: number = 2 ** 14;
/** What goes to the device between two waits for it. At first it may still be compiling shaders, for seconds. */
const BURST_BYTES = { first: 262_144, later: 16_777_216 };

/** Runs of bytes at equal distances in a buffer: the columns of a view. */
export interface Region {
  buffer: GPUBuffer;
  offset: number;
  stride: number;
  runBytes: number;
  runs: number;
}

interface BufferRecord {
  id: number;
  /** The keys of the cached bind groups that hold it. */
  bindGroups: string[];
}

const bytesOf = (region: Region): number => region.runBytes * region.runs;

/** The same bytes as one run, if there are no gaps. */
function joined(region: Region): Region {
  return region.stride === region.runBytes ? { ...region, runBytes: bytesOf(region), runs: 1 } : region;
}

export class CommandQueue {
  readonly traffic: GpuStats = { dispatches: 0, submissions: 0, readbacks: 0, bytesUploaded: 0, bytesRead: 0 };
  readonly errors: ErrorWatch;
  private readonly device: GPUDevice;
  private readonly buffers: Map<GPUBuffer, BufferRecord> = new Map();
  private created: number = 0;
  private readonly bindGroups: Map<string, GPUBindGroup> = new Map();
  private readonly idleStaging: GPUBuffer[] = [];
  private readonly uniforms: GPUBuffer;
  private readonly uniformWords: Uint32Array<ArrayBuffer> = new Uint32Array(
    (MAX_BATCH_DISPATCHES * PARAMETER_BYTES) / 4,
  );
  private readonly uniformFloats: Float32Array = new Float32Array(this.uniformWords.buffer);
  /** Stand-ins for operands that are not given. One buffer cannot be both read and written. */
  private readonly absent: Record<'read' | 'written', GPUBuffer>;

  private readonly backlog: Backlog = new Backlog();
  private batch: Dispatch[] = [];
  private batchWork: number = 0;
  private readonly batchBuffers: Set<GPUBuffer> = new Set();
  /** Freed, but still needed by the batch. */
  private readonly retired: GPUBuffer[] = [];
  private released: boolean = false;

  constructor(
    private readonly state: DeviceState,
    private readonly pacer: Pacer,
  ) {
    this.device = state.device;
    this.errors = new ErrorWatch(state);
    this.uniforms = this.createBuffer(this.uniformWords.byteLength, BufferUsage.UNIFORM | BufferUsage.COPY_DST);
    this.absent = { read: this.createBuffer(0), written: this.createBuffer(0) };
  }

  /** Zeroed bytes; by default for storage. */
  createBuffer(
    bytes: number,
    usage: number = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST,
  ): GPUBuffer {
    if (this.released) throw new RangeError('The workspace has been released.');
    const size = Math.max(bytes, LARGEST_ENTRY_BYTES);
    const buffer = this.errors.guard(() => this.device.createBuffer({ label: 'ritzkit', size, usage }));
    this.buffers.set(buffer, { id: this.created++, bindGroups: [] });
    return buffer;
  }

  /** A new buffer that holds `data`. */
  upload(data: ArrayBufferView<ArrayBuffer>): GPUBuffer {
    const buffer = this.createBuffer(data.byteLength);
    this.fill(buffer, 0, data);
    return buffer;
  }

  /** Fills new buffers before the work that is queued later. `steps` writes through `fill`, and runs in the next read. */
  defer(steps: Steps): void {
    this.backlog.defer(steps);
  }

  /** Writes to a buffer at once, ahead of all queued work. */
  fill(buffer: GPUBuffer, offset: number, data: ArrayBufferView<ArrayBuffer>): void {
    this.send({ buffer, offset, stride: 0, runBytes: data.byteLength, runs: 1 }, data);
  }

  /** Destroys a buffer once the queued work is done with it. */
  retire(buffer: GPUBuffer): void {
    if (this.batchBuffers.has(buffer)) {
      this.retired.push(buffer);
      return;
    }
    this.backlog.call(() => {
      for (const key of this.buffers.get(buffer)?.bindGroups ?? []) this.bindGroups.delete(key);
      this.buffers.delete(buffer);
      buffer.destroy();
    });
  }

  /** Drops the queued work and destroys every buffer. */
  release(): void {
    this.released = true;
    this.backlog.drop();
    this.batch = [];
    this.batchBuffers.clear();
    for (const buffer of this.buffers.keys()) this.retire(buffer);
  }

  dispatch(dispatch: Dispatch): void {
    if (this.batch.length === MAX_BATCH_DISPATCHES || this.batchWork + dispatch.work > MAX_BATCH_WORK) this.flush();
    this.batch.push(dispatch);
    this.state.onDispatch?.(dispatch);
    this.batchWork += dispatch.work;
    for (const operand of operandsOf(dispatch)) if (operand) this.batchBuffers.add(operand.buffer);
  }

  /** `data` holds the runs without gaps, and must not be changed afterwards. */
  write(region: Region, data: ArrayBufferView<ArrayBuffer>): void {
    // A write takes effect at once, so it would overtake the batch.
    if (this.batchBuffers.has(region.buffer)) this.flush();
    this.backlog.call(() => this.send(region, data));
  }

  private send(region: Region, data: ArrayBufferView<ArrayBuffer>): void {
    const { buffer, offset, stride, runBytes, runs } = joined(region);
    this.errors.guard(() => {
      for (let j = 0; j < runs; j++) {
        this.device.queue.writeBuffer(
          buffer,
          offset + j * stride,
          data.buffer,
          data.byteOffset + j * runBytes,
          runBytes,
        );
      }
    });
    this.traffic.bytesUploaded += bytesOf(region);
  }

  /** Hands each region's words, without gaps, to `consume`, which must not keep them. One round trip. */
  async read(regions: Region[], consume: (words: Float32Array, index: number) => void): Promise<void> {
    const { staging, places } = this.stage(regions);
    try {
      this.flush((encoder) => {
        regions.map(joined).forEach(({ buffer, offset, stride, runBytes, runs }, k) => {
          const { page, at } = places[k];
          for (let j = 0; j < runs; j++) {
            encoder.copyBufferToBuffer(buffer, offset + j * stride, staging[page], at + j * runBytes, runBytes);
          }
        });
      });
      this.traffic.readbacks++;
      await this.catchUp();
      const mapped = this.errors.guard(() => Promise.all(staging.map((buffer) => buffer.mapAsync(MAP_MODE_READ))));
      // A failed mapping may be the first sign of a lost device, but an error in a scope says more.
      const failure = await this.pacer.race(
        mapped.then(
          () => undefined,
          (cause) => ({ cause }),
        ),
      );
      await this.pacer.race(this.errors.check());
      const pages = this.mappedRanges(staging, failure);
      regions.forEach((region, k) => {
        consume(new Float32Array(pages[places[k].page], places[k].at, bytesOf(region) / 4), k);
        this.traffic.bytesRead += bytesOf(region);
      });
    } finally {
      for (const buffer of staging) {
        if (buffer.size === SMALL_READ_BYTES && buffer.mapState === 'mapped') {
          buffer.unmap();
          this.idleStaging.push(buffer);
        } else this.retire(buffer);
      }
    }
  }

  /** Works off the backlog. Calls that run far ahead of a busy device block the thread, so it waits for it between bursts. */
  private async catchUp(): Promise<void> {
    const { backlog, pacer, traffic } = this;
    for (let burst = BURST_BYTES.first; !backlog.isEmpty; burst = BURST_BYTES.later) {
      const most = traffic.bytesUploaded + burst;
      await pacer.run(backlog.drain(() => traffic.bytesUploaded < most));
      // A lost device is reported by the read.
      if (!backlog.isEmpty) await pacer.race(this.device.queue.onSubmittedWorkDone().catch(() => {}));
    }
  }

  private mappedRanges(staging: GPUBuffer[], failure: ErrorOptions | undefined): ArrayBuffer[] {
    const message = 'The WebGPU device was lost, or had no memory for a readback.';
    if (failure) throw new DeviceFault(message, failure);
    try {
      return staging.map((buffer) => buffer.getMappedRange());
    } catch (cause) {
      throw new DeviceFault(message, { cause });
    }
  }

  /** Staging buffers for the regions, as few as the device's largest buffer allows, and each region's place. */
  private stage(regions: Region[]): { staging: GPUBuffer[]; places: { page: number; at: number }[] } {
    const sizes = [0];
    const places = regions.map((region) => {
      if (sizes[sizes.length - 1] + bytesOf(region) > this.device.limits.maxBufferSize) sizes.push(0);
      const page = sizes.length - 1;
      sizes[page] += bytesOf(region);
      return { page, at: sizes[page] - bytesOf(region) };
    });
    const usage = BufferUsage.MAP_READ | BufferUsage.COPY_DST;
    const staging = sizes.map((size) =>
      size > SMALL_READ_BYTES
        ? this.createBuffer(size, usage)
        : (this.idleStaging.pop() ?? this.createBuffer(SMALL_READ_BYTES, usage)),
    );
    return { staging, places };
  }

  /** Submits the batch, followed by `copies`. */
  private flush(copies?: (encoder: GPUCommandEncoder) => void): void {
    const { batch } = this;
    if (batch.length === 0 && !copies) return;
    const submit = (): void => {
      const encoder = this.device.createCommandEncoder();
      if (batch.length > 0) this.encodeBatch(encoder, batch);
      copies?.(encoder);
      this.device.queue.submit([encoder.finish()]);
    };
    this.backlog.call(() => this.errors.guard(submit));
    this.traffic.submissions++;
    this.batch = [];
    this.batchWork = 0;
    this.batchBuffers.clear();
    for (const buffer of this.retired.splice(0)) this.retire(buffer);
  }

  private encodeBatch(encoder: GPUCommandEncoder, batch: Dispatch[]): void {
    const pass = encoder.beginComputePass();
    batch.forEach((dispatch, slot) => {
      const owners = bindingOwners(dispatch);
      const pipeline = this.state.pipelineFor(dispatch, owners);
      writeParameters(dispatch, this.uniformWords, this.uniformFloats, (slot * PARAMETER_BYTES) / 4);
      pass.setPipeline(pipeline.pipeline);
      pass.setBindGroup(0, this.bindGroupFor(dispatch, owners, pipeline), [slot * PARAMETER_BYTES]);
      pass.dispatchWorkgroups(...dispatch.groups);
    });
    pass.end();
    const bytes = batch.length * PARAMETER_BYTES;
    this.device.queue.writeBuffer(this.uniforms, 0, this.uniformWords.buffer, 0, bytes);
    this.traffic.dispatches += batch.length;
    this.traffic.bytesUploaded += bytes;
  }

  /** Buffers are bound whole, and views are placed by the uniform, so one bind group serves every column. */
  private bindGroupFor(dispatch: Dispatch, owners: number[], { id, layout }: Pipeline): GPUBindGroup {
    const written = Object.keys(dispatch.writes).length;
    const buffers = operandsOf(dispatch).map(
      (operand, k) => operand?.buffer ?? this.absent[k < written ? 'written' : 'read'],
    );
    const key = `${id} ${buffers.map((buffer) => this.buffers.get(buffer)?.id)}`;
    let bindGroup = this.bindGroups.get(key);
    if (!bindGroup) {
      const entries: GPUBindGroupEntry[] = [{ binding: 0, resource: { buffer: this.uniforms, size: PARAMETER_BYTES } }];
      for (const k of new Set(owners)) {
        entries.push({ binding: k + 1, resource: { buffer: buffers[k] } });
        this.buffers.get(buffers[k])?.bindGroups.push(key);
      }
      bindGroup = this.device.createBindGroup({ layout, entries });
      this.bindGroups.set(key, bindGroup);
    }
    return bindGroup;
  }
}
