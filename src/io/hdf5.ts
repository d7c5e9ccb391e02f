// The objects of an HDF5 file (The HDF Group, "HDF5 File Format Specification", version 3). jsfive finds them and their
// header messages. It reads neither compound numbers nor compact storage, which MATLAB writes, and it can neither pause
// nor bound what it inflates. So numbers are read here and in hdf5-storage.ts.
import type { ObjectHeader } from 'jsfive';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { ByteReader, isNumberType, latin1, type NumberType, type Values, widthOf } from './binary.js';
import { readStorage } from './hdf5-storage.js';
import { fileError } from './input-file.js';

export type Library = typeof import('./hdf5-library.js');

const MESSAGE = { datatype: 3, layout: 8, attribute: 12 };
const CLASS = { integer: 0, float: 1, string: 3, compound: 6, reference: 7 };
const FLAG = { bigEndian: 1, signed: 8 };

interface Datatype {
  type: NumberType;
  littleEndian: boolean;
  isComplex: boolean;
}

const padded = (bytes: number): number => 8 * Math.ceil(bytes / 8);

/** A number, an address, or a compound of the members `real` and `imag`. Gives nothing for any other type. */
function readDatatype(message: ByteReader, isMember: boolean = false): Datatype | undefined {
  const [first, flags] = message.take(4);
  const [kind, version, size] = [first & 15, first >> 4, message.number('u4')];
  if (kind === CLASS.compound) {
    const members = flags === 2 && !isMember ? [0, 1].map(() => readMember(message, version)) : [];
    const [re, im] = members.map(({ datatype }) => datatype);
    const layout = members.map(({ name, offset }) => `${name} ${offset}`).join();
    const isPair =
      re && im && re.type === im.type && re.littleEndian === im.littleEndian && size === 2 * widthOf(re.type);
    return isPair && layout === `real 0,imag ${size / 2}` ? { ...re, isComplex: true } : undefined;
  }
  const isAddress = kind === CLASS.reference;
  if (!isAddress && kind > CLASS.float) return undefined;
  // Their bit fields, which are taken to be the standard ones.
  if (!isAddress) message.skip(kind === CLASS.float ? 12 : 4);
  const type = `${kind === CLASS.float ? 'f' : flags & FLAG.signed ? 'i' : 'u'}${size}`;
  return isNumberType(type) ? { type, littleEndian: !(flags & FLAG.bigEndian), isComplex: false } : undefined;
}

function readMember(message: ByteReader, version: number): { name: string; offset: number; datatype?: Datatype } {
  const [name] = latin1(message.bytes.subarray(message.at)).split('\0');
  message.skip(version < 3 ? padded(name.length + 1) : name.length + 1);
  const offset = message.number(version < 3 ? 'u4' : 'u1');
  // The sizes of an array, which version 1 has room for.
  if (version === 1) message.skip(28);
  return { name, offset, datatype: readDatatype(message, true) };
}

interface Context {
  /** What errors call the file. */
  name: string;
  /** From the superblock on, so that an address is an offset. */
  bytes: Uint8Array<ArrayBuffer>;
  library: Library;
}

/** jsfive throws strings, and whatever a read past the end gives. */
function guarded<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new EigenError('parse', `${name}: The HDF5 structure cannot be read: the file is cut short or damaged.`, {
      cause,
    });
  }
}

/** A group or a dataset. */
export class Hdf5Object {
  private constructor(
    private readonly context: Context,
    private readonly header: ObjectHeader,
  ) {}

  /** `bytes` must fill their buffer. */
  static root(context: Context): Hdf5Object {
    const { name, bytes, library } = context;
    return new Hdf5Object(
      context,
      guarded(name, () => new library.File(bytes.buffer)._dataobjects),
    );
  }

  get address(): number {
    return this.header.offset;
  }

  get isGroup(): boolean {
    return !this.header.is_dataset;
  }

  /** With the fastest axis last. */
  get shape(): number[] {
    return guarded(this.context.name, () => this.header.shape);
  }

  /** The object of this file at an address. */
  at(address: number): Hdf5Object {
    const { context, header } = this;
    return new Hdf5Object(
      context,
      guarded(context.name, () => new header.constructor(context.bytes.buffer, address)),
    );
  }

  /** The address of each member of a group. Soft links are passed over. */
  members(): Map<string, number> {
    const links = guarded(this.context.name, () => [...this.header.iter_links()]);
    return new Map(links.filter((link): link is [string, number] => typeof link[1] === 'number'));
  }

  /** Of an attribute that is a string of fixed length, or else its first number. */
  attribute(wanted: string): string | number | undefined {
    for (const message of this.messages(this.context.name, MESSAGE.attribute)) {
      const [version] = message.take(2);
      const sizes = [0, 1, 2].map(() => message.number('u2'));
      if (version === 3) message.skip(1);
      const [name, description] = sizes.map((size) => message.take(version === 1 ? padded(size) : size));
      if (latin1(name).split('\0')[0] !== wanted) continue;
      const value = message.take(message.remaining);
      const datatype = new ByteReader(message.name, description, true);
      if ((description[0] & 15) === CLASS.string) {
        datatype.skip(4);
        return latin1(value.subarray(0, datatype.number('u4'))).split('\0')[0];
      }
      const number = readDatatype(datatype);
      return number && new ByteReader(message.name, value, number.littleEndian).number(number.type);
    }
    return undefined;
  }

  get holdsAddresses(): boolean {
    const [message] = this.messages(this.context.name, MESSAGE.datatype);
    return !this.isGroup && (message?.bytes[0] & 15) === CLASS.reference;
  }

  /** The numbers of a dataset, in the order of storage. `name` is what errors call it. */
  *values(name: string): Steps<Values> {
    const { context, header, shape } = this;
    const [[description], [layout]] = [MESSAGE.datatype, MESSAGE.layout].map((type) => this.messages(name, type));
    if (!description || !layout) throw fileError(name, 'An array lacks its type or its data: the file is damaged.');
    const datatype = readDatatype(description);
    if (!datatype) throw fileError(name, 'The entries are not numbers of a type that MATLAB writes.', 'unsupported');
    const { type, littleEndian, isComplex } = datatype;
    const itemBytes = widthOf(type) * (isComplex ? 2 : 1);
    const filters = guarded(name, () => header.filter_pipeline ?? []).map(
      (filter) => filter.get('filter_id') as number,
    );
    const undo = (filter: number, data: Uint8Array): Uint8Array | undefined => {
      const inverse = context.library.Filters.get(filter);
      return inverse && new Uint8Array(guarded(name, () => inverse(data.slice().buffer, itemBytes)));
    };
    const file = new ByteReader(name, context.bytes, true);
    const bytes = yield* readStorage({ file, shape, itemBytes, filters, undo }, layout);
    return yield* new ByteReader(name, bytes, littleEndian).values(type, bytes.length / itemBytes, isComplex);
  }

  private messages(name: string, type: number): ByteReader[] {
    return this.header.find_msg_type(type).map((message) => {
      const start = message.get('offset_to_message') as number;
      return new ByteReader(name, this.context.bytes.subarray(start, start + (message.get('size') as number)), true);
    });
  }
}
