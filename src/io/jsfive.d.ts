// The part of jsfive that hdf5.ts uses. It has no types of its own. `_dataobjects` is not in its documented interface,
// which is why package.json names one exact version.
declare module 'jsfive' {
  export interface ObjectHeader {
    readonly constructor: new (file: ArrayBuffer, address: number) => ObjectHeader;
    readonly offset: number;
    readonly is_dataset: boolean;
    readonly shape: number[];
    readonly filter_pipeline: Map<'filter_id', number>[] | null;
    find_msg_type(type: number): Map<'offset_to_message' | 'size', number>[];
    /** An address, or for a soft link a path. */
    iter_links(): Iterable<[name: string, target: number | string]>;
  }

  export class File {
    constructor(file: ArrayBuffer);
    readonly _dataobjects: ObjectHeader;
  }

  /** By number, each of which undoes one filter. */
  export const Filters: Map<number, (data: ArrayBuffer, itemBytes: number) => ArrayBuffer>;
}
