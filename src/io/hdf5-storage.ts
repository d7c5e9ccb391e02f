// The bytes of an HDF5 dataset (see hdf5.ts). They lie in its layout message, in one stretch of the file, or in chunks
// of equal shape, each filtered on its own, which are the leaves of a B-tree.
import { STEP, type Steps } from '../run/pacer.js';
import { matrixShape } from './arrays.js';
import { ByteReader, latin1 } from './binary.js';
import { adler32 } from './checksums.js';
import { damagedStream, inflate } from './inflate.js';
import { checkFileSize } from './input-file.js';

const LAYOUT = { compact: 0, contiguous: 1, chunked: 2 };
const FILTER = { deflate: 1, checksum: 3 };
const CHECKSUM_BYTES = 4;
/** No deflate stream inflates by more. */
const MAX_INFLATION = 1032;

export interface Dataset {
  file: ByteReader;
  shape: number[];
  itemBytes: number;
  /** By number, in the order in which they were applied. */
  filters: number[];
  /** Undoes a filter other than deflate. Gives nothing if it is unknown. */
  undo(filter: number, data: Uint8Array): Uint8Array | undefined;
}

interface Chunk {
  /** Where it starts in the dataset, along each axis. */
  corner: number[];
  stored: Uint8Array;
  /** Bit k says that filter k was skipped. */
  mask: number;
}

const product = (sides: number[]): number => sides.reduce((size, side) => size * side, 1);
const from = ({ name, bytes }: ByteReader, address: number): ByteReader => new ByteReader(name, bytes, true, address);

/** The chunks under a node, which is at this level unless it is the root. */
function* chunksOf(dataset: Dataset, address: number, visit: (chunk: Chunk) => Steps, level?: number): Steps {
  const node = from(dataset.file, address);
  const [signature, height, count] = [latin1(node.take(5)), node.number('u1'), node.number('u2')];
  if (signature !== 'TREE\x01' || height !== (level ?? height) || (count === 0 && level !== undefined)) {
    throw node.error('The index of the chunks is damaged.');
  }
  // Its siblings.
  node.skip(16);
  for (let k = 0; k < count; k++) {
    const [size, mask] = [node.number('u4'), node.number('u4')];
    const corner = dataset.shape.map(() => node.number('u8'));
    node.skip(8);
    const child = node.number('u8');
    if (height > 0) yield* chunksOf(dataset, child, visit, height - 1);
    else yield* visit({ corner, mask, stored: from(node, child).take(size) });
  }
}

function* unfilter({ file, filters, undo }: Dataset, { stored, mask }: Chunk, size: number): Steps<Uint8Array> {
  const applied = filters.filter((_, k) => !((mask >> k) & 1));
  let data = stored;
  for (let filter = applied.pop(); filter !== undefined; filter = applied.pop()) {
    if (filter === FILTER.deflate) {
      const checksum = new ByteReader(file.name, data.subarray(-4), false).number('i4');
      data = yield* inflate(
        file.name,
        data.subarray(2),
        size + (applied.includes(FILTER.checksum) ? CHECKSUM_BYTES : 0),
      );
      if ((yield* adler32(data)) !== checksum) throw damagedStream(file.name);
      continue;
    }
    const undone = undo(filter, data);
    if (!undone) throw file.error(`The data is packed with HDF5's filter ${filter}, which is not read.`, 'unsupported');
    data = undone;
    yield;
  }
  if (data.length !== size) throw file.error('A chunk has the wrong size: the file is damaged.');
  return data;
}

function* readChunks(dataset: Dataset, tree: number, sides: number[]): Steps<Uint8Array> {
  const { file, shape, itemBytes } = dataset;
  const size = product(shape) * itemBytes;
  const counts = shape.map((side, axis) => Math.ceil(side / sides[axis]));
  const chunkBytes = product(sides) * itemBytes;
  if (shape.length === 0 || !(product(counts) * chunkBytes <= MAX_INFLATION * file.bytes.length)) {
    throw file.error('The file is too short for the array that it declares: it is cut short or damaged.');
  }
  const bytes = new Uint8Array(size);
  const last = shape.length - 1;
  let placed = 0;
  yield* chunksOf(dataset, tree, function* (chunk) {
    const { corner } = chunk;
    // The tree is sorted, and MATLAB writes every chunk.
    const rank = corner.reduce((sum, start, axis) => sum * counts[axis] + start / sides[axis], 0);
    if (rank !== placed++ || corner.some((start, axis) => start >= shape[axis] || start % sides[axis])) {
      throw file.error('A chunk is missing or out of place: the file is damaged.');
    }
    const data = yield* unfilter(dataset, chunk, chunkBytes);
    const runBytes = sides[last] * itemBytes;
    const usedBytes = Math.min(sides[last], shape[last] - corner[last]) * itemBytes;
    for (let run = 0; run * runBytes < chunkBytes; run++) {
      if (run % STEP === 0) yield;
      let [target, stride, isInside] = [corner[last], shape[last], true];
      for (let axis = last - 1, rest = run; axis >= 0; rest = Math.floor(rest / sides[axis--])) {
        const index = corner[axis] + (rest % sides[axis]);
        isInside &&= index < shape[axis];
        target += index * stride;
        stride *= shape[axis];
      }
      if (isInside) bytes.set(data.subarray(run * runBytes, run * runBytes + usedBytes), target * itemBytes);
    }
  });
  if (placed !== product(counts)) throw file.error('A chunk is missing: the file is damaged.');
  return bytes;
}

export function* readStorage(dataset: Dataset, layout: ByteReader): Steps<Uint8Array> {
  const { file, shape, itemBytes } = dataset;
  const size = product(shape) * itemBytes;
  matrixShape(file.name, [], product(shape));
  checkFileSize(file.name, size, 'inflates to more');
  if (size === 0) return new Uint8Array(0);
  // Versions 1 and 2 give the rank and the sides of every layout, and version 3 only those of a chunk.
  const version = layout.number('u1');
  const isOld = version < 3;
  const [oldRank, kind] = isOld ? layout.take(7) : [0, layout.number('u1')];
  if (kind === LAYOUT.contiguous) return from(file, layout.number('u8')).take(size);
  if (kind === LAYOUT.compact) {
    layout.skip(4 * oldRank);
    if (layout.number(isOld ? 'u4' : 'u2') === size) return layout.take(size);
  } else if (kind !== LAYOUT.chunked || version > 3) {
    throw file.error('The data is stored in a way that MATLAB does not use. Save it from MATLAB.', 'unsupported');
  } else if ((isOld ? oldRank : layout.number('u1')) === shape.length + 1) {
    const tree = layout.number('u8');
    return yield* readChunks(
      dataset,
      tree,
      shape.map(() => layout.number('u4')),
    );
  }
  throw file.error('The data does not fit the sizes of its array: the file is damaged.');
}
