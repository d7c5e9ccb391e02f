// A tree of fronts, by levels. A level is a distance from the roots, so that all children of one level lie in the next, and
// only two levels' complements are needed at a time.

/** The fronts of an analysis, each after its descendants. A root's parent is the number of fronts. */
export type FrontTree = Record<'frontStart' | 'parent' | 'borderStart' | 'border', Int32Array>;

/** Sums over some fronts, each with p pivots, a border of b, and the order m = p + b. */
export class Totals {
  fronts: number = 0;
  /** Σ p and Σ m. */
  pivots: number = 0;
  rows: number = 0;
  /** Σ mp, Σ bp and Σ b². */
  panel: number = 0;
  coupling: number = 0;
  complement: number = 0;
  /** Σ m²p: the multiply-adds of their sweeps, or twice those if they are symmetric. */
  work: number = 0;
  mostPivots: number = 0;

  add(p: number, b: number): void {
    this.fronts++;
    this.pivots += p;
    this.rows += p + b;
    this.panel += (p + b) * p;
    this.coupling += b * p;
    this.complement += b * b;
    this.work += (p + b) * (p + b) * p;
    this.mostPivots = Math.max(this.mostPivots, p);
  }
}

/** The level of each front, and the totals of each level. The roots come first. */
export function levelsOf({ frontStart, parent, borderStart }: FrontTree): { levelOf: Int32Array; levels: Totals[] } {
  const [levelOf, levels] = [new Int32Array(parent.length + 1).fill(-1), [] as Totals[]];
  for (let f = parent.length - 1; f >= 0; f--) {
    levelOf[f] = levelOf[parent[f]] + 1;
    levels[levelOf[f]] ??= new Totals();
    levels[levelOf[f]].add(frontStart[f + 1] - frontStart[f], borderStart[f + 1] - borderStart[f]);
  }
  return { levelOf, levels };
}
