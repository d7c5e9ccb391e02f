// How long a deflate stream (RFC 1951) is, and what it inflates to, from its codes alone. Nothing is copied or kept, so
// a gigabyte that was packed into a megabyte is measured in some tens of milliseconds, and in no memory.
import { STEP, type Steps } from '../run/pacer.js';

interface Extent {
  /** The bytes that the stream takes. */
  length: number;
  /** The bytes that it inflates to. */
  size: number;
}

const BLOCK = { stored: 0, fixed: 1, dynamic: 2 };
const END_OF_BLOCK = 256;
const LAST_LENGTH_SYMBOL = 285;
const LAST_DISTANCE_SYMBOL = 29;
const LONGEST_MATCH = 258;
const LONGEST_CODE = 15;
/** Codes up to this long are looked up, and the rare others are read bit by bit. */
const TABLE_BITS = 10;
/** The order in which a block gives the lengths of the code for its other codes' lengths. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** A canonical Huffman code (section 3.2.2). */
class Code {
  /** For the next bits of the stream: 16 · symbol + length, or 0. */
  private readonly table: Uint16Array = new Uint16Array(2 ** TABLE_BITS);
  /** The symbols of each length. */
  private readonly symbols: number[][] = Array.from({ length: LONGEST_CODE + 1 }, () => []);

  constructor(lengths: number[]) {
    for (const [symbol, length] of lengths.entries()) this.symbols[length].push(symbol);
    for (let length = 1, code = 0; length <= TABLE_BITS; length++, code *= 2) {
      for (const symbol of this.symbols[length]) {
        let reversed = 0;
        for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
        for (let at = reversed; at < this.table.length; at += 1 << length) this.table[at] = 16 * symbol + length;
        code++;
      }
    }
  }

  /** 16 · symbol + length for the code that these bits start with, or 0 if there is none. */
  match(bits: number): number {
    const entry = this.table[bits & ((1 << TABLE_BITS) - 1)];
    if (entry) return entry;
    for (let length = 1, rank = 0; length <= LONGEST_CODE; length++) {
      rank = 2 * rank + ((bits >> (length - 1)) & 1);
      const symbols = this.symbols[length];
      if (rank < symbols.length) return 16 * symbols[rank] + length;
      rank -= symbols.length;
    }
    return 0;
  }
}

type Codes = [literalsAndLengths: Code, distances: Code];

let fixedCodes: Codes | undefined;

function makeFixedCodes(): Codes {
  const lengthOf = (_: unknown, symbol: number): number => (symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  return [new Code(Array.from({ length: 288 }, lengthOf)), new Code(Array(32).fill(5))];
}

/** Past its end the data reads as zeros. */
class Walk {
  at: number = 0;
  /** The bits of the byte at `at` that have been read. */
  used: number = 0;
  size: number = 0;
  isDamaged: boolean = false;

  constructor(private readonly data: Uint8Array) {}

  get length(): number {
    return this.at + Math.sign(this.used);
  }

  /** The next 17 bits or more. */
  private peek(): number {
    const { data, at } = this;
    return (data[at] | (data[at + 1] << 8) | (data[at + 2] << 16)) >> this.used;
  }

  private pass(count: number): void {
    this.at += (this.used + count) >> 3;
    this.used = (this.used + count) & 7;
  }

  bits(count: number): number {
    const value = this.peek() & ((1 << count) - 1);
    this.pass(count);
    return value;
  }

  private symbol(code: Code): number {
    const entry = code.match(this.peek());
    if (entry === 0) this.isDamaged = true;
    this.pass(entry & 15);
    return entry >> 4;
  }

  passStored(): void {
    this.pass(-this.used & 7);
    const length = this.bits(16);
    if (length + this.bits(16) !== 0xffff) {
      this.isDamaged = true;
      return;
    }
    this.at += length;
    this.size += length;
  }

  /** The header of a dynamic block (section 3.2.7). */
  readCodes(): Codes {
    const [literals, distances, listed] = [257 + this.bits(5), 1 + this.bits(5), 4 + this.bits(4)];
    const own = LENGTH_ORDER.map(() => 0);
    for (const symbol of LENGTH_ORDER.slice(0, listed)) own[symbol] = this.bits(3);
    const code = new Code(own);
    const lengths: number[] = [];
    while (lengths.length < literals + distances) {
      const symbol = this.symbol(code);
      if (symbol < 16) lengths.push(symbol);
      else if (symbol === 16) lengths.push(...Array(3 + this.bits(2)).fill(lengths.at(-1) ?? 0));
      else lengths.push(...Array(symbol === 17 ? 3 + this.bits(3) : 11 + this.bits(7)).fill(0));
    }
    return [new Code(lengths.slice(0, literals)), new Code(lengths.slice(literals, literals + distances))];
  }

  /** Passes a step's worth of literals and matches (section 3.2.5), and says whether the block has ended. */
  passSymbols([literals, distances]: Codes): boolean {
    for (let count = 0; count < STEP && !this.isDamaged; count++) {
      const symbol = this.symbol(literals);
      if (symbol === END_OF_BLOCK) return true;
      if (symbol < END_OF_BLOCK) {
        this.size++;
        continue;
      }
      // From the ninth length on, every four have one more extra bit; from the fifth distance on, every two.
      const rank = symbol - END_OF_BLOCK - 1;
      const extra = (rank >> 2) - 1;
      if (symbol === LAST_LENGTH_SYMBOL) this.size += LONGEST_MATCH;
      else this.size += 3 + (extra > 0 ? ((4 + (rank & 3)) << extra) + this.bits(extra) : rank);
      const distance = this.symbol(distances);
      this.pass(Math.max(0, (distance >> 1) - 1));
      if (symbol > LAST_LENGTH_SYMBOL || distance > LAST_DISTANCE_SYMBOL) this.isDamaged = true;
    }
    return false;
  }
}

/** Of the stream at the start of `data`. It stops as soon as the size is past `limit`. */
export function* deflateExtent(data: Uint8Array, limit: number): Steps<Extent | 'cut short' | 'damaged'> {
  const walk = new Walk(data);
  const goesOn = (): boolean => !walk.isDamaged && walk.length <= data.length && walk.size <= limit;
  for (let isLast = false; !isLast && goesOn(); yield) {
    isLast = walk.bits(1) === 1;
    const kind = walk.bits(2);
    if (kind === BLOCK.stored) walk.passStored();
    else if (kind === BLOCK.fixed || kind === BLOCK.dynamic) {
      fixedCodes ??= makeFixedCodes();
      const codes = kind === BLOCK.fixed ? fixedCodes : walk.readCodes();
      while (!walk.passSymbols(codes) && goesOn()) yield;
    } else walk.isDamaged = true;
  }
  if (walk.length > data.length) return 'cut short';
  return walk.isDamaged ? 'damaged' : { length: walk.length, size: walk.size };
}
