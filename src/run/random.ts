export const DEFAULT_SEED = 0;

/** A seeded stream of numbers that are uniform on (−1, 1): a Weyl sequence through MurmurHash3's finaliser. */
export class Random {
  private state: number;

  constructor(seed: number = DEFAULT_SEED) {
    this.state = mix(mix(seed | 0) ^ Math.floor(seed / 2 ** 32));
  }

  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return (mix(this.state) + 0.5) / 2 ** 31;
  }

  fill(values: Float64Array): void {
    for (let i = 0; i < values.length; i++) values[i] = this.next();
  }
}

function mix(word: number): number {
  const a = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}
