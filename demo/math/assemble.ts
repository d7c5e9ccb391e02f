import type { Triplets } from 'ritzkit';

export type Put = (row: number, col: number, value: number) => void;

/** The entries that `fill` puts, less those whose column lies outside a square matrix of that size. */
export function assemble(size: number, fill: (put: Put) => void): Triplets {
  const [row, col, re]: number[][] = [[], [], []];
  fill((i, j, value) => {
    if (j < 0 || j >= size) return;
    row.push(i);
    col.push(j);
    re.push(value);
  });
  return { row: Int32Array.from(row), col: Int32Array.from(col), re: Float64Array.from(re) };
}
