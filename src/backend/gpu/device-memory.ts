// Makes the blocks of one workspace, and moves them to and from the host.
import { PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { forEachBand, forEachRun, GpuBlock, tooLarge } from './block.js';
import type { CommandQueue } from './command-queue.js';
import { decode, encode, entryBytes, type Format } from './format.js';

/** What a scratch block is for. Blocks that are needed at the same time have different roles. */
type ScratchRole = 'sums' | 'coefficients' | 'panel' | `partials ${number}`;

/** So many sums can wait for one small step to end them all. */
const WAITING_SUMS = 4;

const powerOfTwoBelow = (size: number): number => 2 ** Math.floor(Math.log2(size));

export class DeviceMemory {
  private readonly scratchBuffers: Map<ScratchRole, GPUBuffer> = new Map();
  private sums: number = 0;

  constructor(
    readonly queue: CommandQueue,
    /** The largest buffer that a kernel can bind. */
    readonly bindingBytes: number,
  ) {}

  allocate(rows: number, cols: number, { field, precision }: Format): GpuBlock {
    const rowBytes = cols * entryBytes({ field, precision });
    if (rowBytes > this.bindingBytes) throw tooLarge(`row of ${cols} entries`);
    // With powers of two, the cuts of a narrow block are also cuts of a broad one.
    const slabRows = rows * rowBytes <= this.bindingBytes ? rows : powerOfTwoBelow(this.bindingBytes / rowBytes);
    const slabs: GPUBuffer[] = [];
    if (cols > 0) forEachRun(rows, slabRows, (_, count) => slabs.push(this.queue.createBuffer(count * rowBytes)));
    return new GpuBlock({ field, precision, rows, slabRows, slabs }, rows, cols);
  }

  free(block: GpuBlock): void {
    for (const slab of block.allocation.slabs) this.queue.retire(slab);
  }

  /** The role for the partial sums of the next reduction. */
  nextPartials(): ScratchRole {
    return `partials ${this.sums++ % WAITING_SUMS}`;
  }

  /** A block in one slab, of any content, valid until the next call for the same role. */
  scratch(role: ScratchRole, rows: number, cols: number, { field, precision }: Format): GpuBlock {
    const bytes = rows * cols * entryBytes({ field, precision });
    let buffer = this.scratchBuffers.get(role);
    if (!buffer || buffer.size < bytes) {
      if (buffer) this.queue.retire(buffer);
      buffer = this.queue.createBuffer(Math.max(bytes, Math.min(2 * (buffer?.size ?? 0), this.bindingBytes)));
      this.scratchBuffers.set(role, buffer);
    }
    return new GpuBlock({ field, precision, rows, slabRows: rows, slabs: [buffer] }, rows, cols);
  }

  write(target: GpuBlock, values: PackedMatrix): void {
    const source = target.field === 'complex' ? values.toComplex() : values;
    if (source.rows !== target.rows || source.cols !== target.cols || source.field !== target.field) {
      const shape = ({ rows, cols, field }: GpuBlock | PackedMatrix): string => `${field} ${rows} × ${cols}`;
      throw new RangeError(`Cannot write a ${shape(source)} matrix to a ${shape(target)} block.`);
    }
    forEachBand([target], ([band], first) => {
      const words = new Float32Array((band.rows * band.cols * entryBytes(band)) / 4);
      forEachColumn(source, band, first, (column, at) => encode(column, band.precision, words, at));
      this.queue.write(band.region, words);
    });
  }

  async read(blocks: GpuBlock[]): Promise<PackedMatrix[]> {
    const copies = blocks.map(({ rows, cols, field }) => new PackedMatrix(rows, cols, field));
    const parts: { copy: PackedMatrix; band: GpuBlock; first: number }[] = [];
    blocks.forEach((block, k) => {
      forEachBand([block], ([band], first) => parts.push({ copy: copies[k], band, first }));
    });
    const regions = parts.map(({ band }) => band.region);
    await this.queue.read(regions, (words, index) => {
      const { copy, band, first } = parts[index];
      forEachColumn(copy, band, first, (column, at) => decode(words, at, band.precision, column));
    });
    return copies;
  }
}

/** Visits the columns of the host's counterpart of a band that starts at row `first`, with their places in the band. */
function forEachColumn(
  matrix: PackedMatrix,
  band: GpuBlock,
  first: number,
  visit: (column: Float64Array, at: number) => void,
): void {
  const width = widthOf(matrix.field);
  for (let j = 0; j < band.cols; j++) {
    const start = (first + j * matrix.rows) * width;
    visit(matrix.data.subarray(start, start + band.rows * width), j * band.rows * width);
  }
}
