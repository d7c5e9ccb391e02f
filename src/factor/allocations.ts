import type { Heap, Pointer } from '../backend/cpu/heap.js';

/** Blocks of a heap that are freed together. */
export class Allocations {
  private readonly pointers: Pointer[] = [];
  private readonly branches: Allocations[] = [];

  constructor(readonly heap: Heap) {}

  bytes(count: number): Pointer {
    return this.keep(this.heap.allocate(count));
  }

  /** Bytes that will be written before they are read, and so need not be zero. */
  unset(count: number): Pointer {
    return this.keep(this.heap.allocate(count, () => {}));
  }

  ints(count: number): Pointer {
    return this.bytes(4 * count);
  }

  /** Several arrays of `length` integers. */
  arrays(count: number, length: number): Pointer[] {
    return Array.from({ length: count }, () => this.ints(length));
  }

  copy(array: Int32Array | Float64Array): Pointer {
    return this.keep(this.heap.copyIn(array));
  }

  /** A kernel's record of 32-bit fields, in the order written. An array is copied in, and its address stored. */
  record(fields: Record<string, number | Int32Array | Float64Array>): Pointer {
    const words = Object.values(fields).map((field) => (typeof field === 'number' ? field : this.copy(field)));
    return this.copy(Int32Array.from(words));
  }

  /** A group that may be freed early, and is otherwise freed with this one. */
  branch(): Allocations {
    const branch = new Allocations(this.heap);
    this.branches.push(branch);
    return branch;
  }

  /** Makes `owner` responsible for the blocks allocated so far, apart from those of branches. */
  handTo(owner: Allocations): void {
    for (const pointer of this.pointers.splice(0)) owner.keep(pointer);
  }

  free(): void {
    for (const branch of this.branches) branch.free();
    while (this.pointers.length > 0) this.heap.free(this.pointers.pop() as Pointer);
  }

  private keep(pointer: Pointer): Pointer {
    this.pointers.push(pointer);
    return pointer;
  }
}
