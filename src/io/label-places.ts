// Numbers the labels of an Abaqus file as they come. It is a hash table with linear probing, since a Map took as long as
// the rest of the reading.
import { inSteps, type Steps } from '../run/pacer.js';
import { keyOf, nodeOf } from './labels.js';

const FIRST_BITS = 8;
/** 2³²/φ, which spreads the nodes evenly whatever their stride (Knuth's multiplicative hashing). */
const GOLDEN = 0x9e3779b1;

export class LabelPlaces {
  count: number = 0;
  private bits: number = FIRST_BITS;
  /** For each slot a node, a degree of freedom, and the place plus 1, which is 0 while the slot is free. */
  private slots: Int32Array = new Int32Array(3 << FIRST_BITS);

  /** A new label gets the next place. */
  placeOf(node: number, dof: number): number {
    const at = this.find(node, dof);
    const known = this.slots[at + 2];
    if (known > 0) return known - 1;
    this.fill(at, node, dof, ++this.count);
    if (2 * this.count > 1 << this.bits) this.grow();
    return this.count - 1;
  }

  /** The keys of the labels in ascending order, and for each place the rank of its key. */
  *sort(): Steps<{ keys: Float64Array; ranks: Int32Array }> {
    const { slots, count } = this;
    const keys = new Float64Array(count);
    yield* inSteps(slots.length / 3, (start, end) => {
      for (let at = 3 * start; at < 3 * end; at += 3) {
        if (slots[at + 2] > 0) keys[slots[at + 2] - 1] = keyOf(slots[at], slots[at + 1]);
      }
    });
    keys.sort();
    const ranks = new Int32Array(count);
    yield* inSteps(count, (start, end) => {
      for (let rank = start; rank < end; rank++) {
        const node = nodeOf(keys[rank]);
        ranks[this.placeOf(node, keys[rank] - keyOf(node, 0))] = rank;
      }
    });
    return { keys, ranks };
  }

  /** The offset of the label's slot, or of the free one that it would get. Those of one node are neighbours. */
  private find(node: number, dof: number): number {
    const { slots, bits } = this;
    for (let slot = (Math.imul(node, GOLDEN) >>> (32 - bits)) + dof; ; slot++) {
      const at = 3 * (slot & ((1 << bits) - 1));
      if (slots[at + 2] === 0 || (slots[at] === node && slots[at + 1] === dof)) return at;
    }
  }

  private fill(at: number, node: number, dof: number, entry: number): void {
    this.slots[at] = node;
    this.slots[at + 1] = dof;
    this.slots[at + 2] = entry;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(3 << ++this.bits);
    for (let at = 0; at < old.length; at += 3) {
      if (old[at + 2] > 0) this.fill(this.find(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
    }
  }
}
