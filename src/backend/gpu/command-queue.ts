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
import { buffersUsedBy, type Operation, schedule } from './schedule.js';
import { bindingOwners } from './shader-source.js';
import { dispatchOf, PROGRAM_BUFFERS } from './small-steps.js';

const MAX_BATCH_DISPATCHES = 256;
/** The words of the small steps in a submission. */
const MAX_BATCH_WORDS: number = 2 ** 14;
/** Writes wait for the next submission until they are this many bytes. */
const MAX_BATCH_WRITTEN: number = 2 ** 22;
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

/** What goes to the device in one submission. The writes come first. */
class Batch {
  readonly writes: [Region, ArrayBufferView<ArrayBuffer>][] = [];
  readonly operations: Operation[] = [];
  /** Those of the operations, and those of the writes. */
  readonly used: Set<GPUBuffer> = new Set();
  readonly written: Set<GPUBuffer> = new Set();
  work: number = 0;
  words: number = 0;
  bytes: number = 0;
}

/** A dispatch, with its `bindingOwners` and its pipeline. */
type Prepared = [Dispatch, number[], Pipeline];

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
  /** The program of the small steps, and stand-ins for the buffers that it does not use. */
  private readonly program: GPUBuffer;
  private readonly spares: GPUBuffer[];

  private readonly backlog: Backlog = new Backlog();
  private batch: Batch = new Batch();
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
    this.program = this.createBuffer(4 * MAX_BATCH_WORDS);
    this.spares = Array.from({ length: PROGRAM_BUFFERS }, () => this.createBuffer(0));
  }

  /** Zeroed bytes; by default for storage. */
  createBuffer(
    bytes: number,
    usage: number = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST,
  ): GPUBuffer {
    if (this.released) throw new RangeError('The workspace has been released.');
    const size = Math.max(bytes, LARGEST_ENTRY_BYTES);
    const buffer = this.errors.guard(
      () => this.device.createBuffer({ label: 'ritzkit', size, usage }),
      ['out-of-memory'],
    );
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
    const region = { buffer, offset, stride: 0, runBytes: data.byteLength, runs: 1 };
    this.errors.guard(() => this.send(region, data), ['validation']);
  }

  /** Destroys a buffer once the queued work is done with it. */
  retire(buffer: GPUBuffer): void {
    if (this.batch.used.has(buffer) || this.batch.written.has(buffer)) {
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
    this.batch = new Batch();
    for (const buffer of this.buffers.keys()) this.retire(buffer);
  }

  dispatch(operation: Operation): void {
    const words = 'head' in operation ? operation.head[0] : 0;
    const { operations, work, words: before } = this.batch;
    const isFull = operations.length === MAX_BATCH_DISPATCHES || before + words > MAX_BATCH_WORDS;
    if (isFull || (work > 0 && work + operation.work > MAX_BATCH_WORK)) this.flush();
    const { batch } = this;
    batch.operations.push(operation);
    batch.work += operation.work;
    batch.words += words;
    for (const buffer of buffersUsedBy(operation)[0]) batch.used.add(buffer);
  }

  /** `data` holds the runs without gaps, and must not be changed before the next read has ended. */
  write(region: Region, data: ArrayBufferView<ArrayBuffer>): void {
    // A write would overtake the operations of its batch.
    if (this.batch.used.has(region.buffer) || this.batch.bytes > MAX_BATCH_WRITTEN) this.flush();
    this.batch.writes.push([region, data]);
    this.batch.written.add(region.buffer);
    this.batch.bytes += bytesOf(region);
  }

  private send(region: Region, data: ArrayBufferView<ArrayBuffer>): void {
    const { buffer, offset, stride, runBytes, runs } = joined(region);
    for (let j = 0; j < runs; j++) {
      this.device.queue.writeBuffer(buffer, offset + j * stride, data.buffer, data.byteOffset + j * runBytes, runBytes);
    }
    this.traffic.bytesUploaded += bytesOf(region);
  }

  /** Hands each region's words, without gaps, to `consume`, which must not keep them. One round trip. */
  async read(regions: Region[], consume: (words: Float32Array, index: number) => void): Promise<void> {
    const { staging, places } = this.stage(regions);
    try {
      let mapped: Promise<ErrorOptions | undefined> | undefined;
      const copy = (encoder: GPUCommandEncoder): void => {
        regions.map(joined).forEach(({ buffer, offset, stride, runBytes, runs }, k) => {
          const { page, at } = places[k];
          for (let j = 0; j < runs; j++) {
            encoder.copyBufferToBuffer(buffer, offset + j * stride, staging[page], at + j * runBytes, runBytes);
          }
        });
      };
      const map = (): void => {
        mapped = Promise.all(staging.map((buffer) => buffer.mapAsync(MAP_MODE_READ))).then(
          () => undefined,
          (cause) => ({ cause }),
        );
      };
      this.flush({ copy, map });
      this.traffic.readbacks++;
      await this.catchUp();
      // A failed mapping may be the first sign of a lost device, but an error in a scope says more.
      const failure = await this.pacer.race(mapped);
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
      if (backlog.isWaiting) await pacer.race(backlog.wait());
      else if (!backlog.isEmpty) await pacer.race(this.device.queue.onSubmittedWorkDone().catch(() => {}));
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

  /** Submits the batch, with the copies and the mapping of a read, in one set of error scopes. */
  private flush(read?: { copy(encoder: GPUCommandEncoder): void; map(): void }): void {
    const { writes, operations } = this.batch;
    const words: number[] = [];
    const prepared = schedule(operations).map((item) =>
      this.prepare(Array.isArray(item) ? dispatchOf(item, words, this.program, this.spares) : item),
    );
    const submit = (): void => {
      for (const [region, data] of writes) this.send(region, data);
      const encoder = this.device.createCommandEncoder();
      if (prepared.length > 0) this.encode(encoder, prepared, Uint32Array.from(words));
      read?.copy(encoder);
      this.device.queue.submit([encoder.finish()]);
      read?.map();
    };
    this.backlog.call(() => this.errors.guard(submit));
    this.traffic.submissions++;
    this.batch = new Batch();
    for (const buffer of this.retired.splice(0)) this.retire(buffer);
  }

  private prepare(dispatch: Dispatch): Prepared {
    this.state.onDispatch?.(dispatch);
    const owners = bindingOwners(dispatch);
    const pipeline = this.state.pipelineFor(dispatch, owners, (compile) => this.errors.guard(compile));
    if (!pipeline.pipeline) {
      this.errors.watch(pipeline);
      this.backlog.defer(pipeline.compiled);
    }
    return [dispatch, owners, pipeline];
  }

  private encode(encoder: GPUCommandEncoder, prepared: Prepared[], words: Uint32Array<ArrayBuffer>): void {
    const pass = encoder.beginComputePass();
    prepared.forEach(([dispatch, owners, pipeline], slot) => {
      // If it could not be compiled, the read says so.
      if (!pipeline.pipeline) return;
      writeParameters(dispatch, this.uniformWords, this.uniformFloats, (slot * PARAMETER_BYTES) / 4);
      pass.setPipeline(pipeline.pipeline);
      pass.setBindGroup(0, this.bindGroupFor(dispatch, owners, pipeline), [slot * PARAMETER_BYTES]);
      pass.dispatchWorkgroups(...dispatch.groups);
    });
    pass.end();
    const send = (buffer: GPUBuffer, data: Uint32Array<ArrayBuffer>): void =>
      this.send({ buffer, offset: 0, stride: 0, runBytes: data.byteLength, runs: 1 }, data);
    send(this.uniforms, this.uniformWords.subarray(0, (prepared.length * PARAMETER_BYTES) / 4));
    if (words.length > 0) send(this.program, words);
    this.traffic.dispatches += prepared.length;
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
