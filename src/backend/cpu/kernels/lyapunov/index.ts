// T Y + Y Tᵀ = C for a real Schur form T and a symmetric C (Bartels and Stewart 1972). Y overwrites C, one block column
// at a time from the last. Only the upper triangle of C is read.

// @inline
function cell(M: usize, n: i32, i: i32, j: i32): usize {
  return M + 8 * (<usize>i + <usize>j * <usize>n);
}

// @inline
function entry(M: usize, n: i32, i: i32, j: i32): f64 {
  return load<f64>(cell(M, n, i, j));
}

/** The order of the diagonal block that ends before row `end`. */
function blockBefore(n: i32, T: usize, end: i32): i32 {
  return end > 1 && entry(T, n, end - 1, end - 2) !== 0 ? 2 : 1;
}

/** y ← y − a·u − b·v. */
function subtractTwo(count: i32, a: f64, u: usize, b: f64, v: usize, y: usize): void {
  const wideA = f64x2.splat(a);
  const wideB = f64x2.splat(b);
  let p: usize = 0;
  for (const end = <usize>(8 * (count & ~1)); p < end; p += 16) {
    const sum = f64x2.add(f64x2.mul(wideA, v128.load(u + p)), f64x2.mul(wideB, v128.load(v + p)));
    v128.store(y + p, f64x2.sub(v128.load(y + p), sum));
  }
  if (count & 1) store<f64>(y + p, load<f64>(y + p) - a * load<f64>(u + p) - b * load<f64>(v + p));
}

/** Gauss–Jordan elimination with row pivoting on [G g], whose columns are 4 apart. g becomes G⁻¹g. */
function eliminate(size: i32, G: usize, leastPivot: f64): void {
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (abs(entry(G, 4, i, k)) > abs(entry(G, 4, best, k))) best = i;
    const pivot = abs(entry(G, 4, best, k)) < leastPivot ? -leastPivot : entry(G, 4, best, k);
    for (let j = size; j >= k; j--) {
      const value = entry(G, 4, best, j) / pivot;
      store<f64>(cell(G, 4, best, j), entry(G, 4, k, j));
      store<f64>(cell(G, 4, k, j), value);
    }
    for (let i = 0; i < size; i++) {
      if (i === k) continue;
      const factor = entry(G, 4, i, k);
      for (let j = k + 1; j <= size; j++) store<f64>(cell(G, 4, i, j), entry(G, 4, i, j) - factor * entry(G, 4, k, j));
    }
  }
}

/** T_II Y + Y T_JJᵀ = C_IJ in place, for the blocks that start at i and j, as a linear system for vec Y. */
function solveBlock(n: i32, T: usize, C: usize, i: i32, rows: i32, j: i32, cols: i32, leastPivot: f64, G: usize): void {
  const size = rows * cols;
  for (let p = 0; p < size; p++) {
    const row = p & (rows - 1);
    const col = p >> (rows - 1);
    for (let q = 0; q < size; q++) {
      const otherRow = q & (rows - 1);
      const otherCol = q >> (rows - 1);
      const left = col === otherCol ? entry(T, n, i + row, i + otherRow) : 0;
      store<f64>(cell(G, 4, p, q), left + (row === otherRow ? entry(T, n, j + col, j + otherCol) : 0));
    }
    store<f64>(cell(G, 4, p, size), entry(C, n, i + row, j + col));
  }
  eliminate(size, G, leastPivot);
  for (let p = 0; p < size; p++) {
    store<f64>(cell(C, n, i + (p & (rows - 1)), j + (p >> (rows - 1))), entry(G, 4, p, size));
  }
}

/**
 * Solves for the block columns before `end` until at most `stop` are left, and returns how many are. A sum of two
 * eigenvalues that is smaller than `leastPivot` is replaced. `work` holds 20 doubles.
 */
export function solveColumns(n: i32, T: usize, C: usize, end: i32, stop: i32, leastPivot: f64, work: usize): i32 {
  while (end > stop) {
    const cols = blockBefore(n, T, end);
    const j = end - cols;
    store<f64>(cell(C, n, end - 1, j), entry(C, n, j, end - 1));
    for (let below = end; below > 0; ) {
      const rows = blockBefore(n, T, below);
      const i = below - rows;
      solveBlock(n, T, C, i, rows, j, cols, leastPivot, work);
      for (let c = j; c < end; c++) {
        const second = rows === 2 ? entry(C, n, i + 1, c) : 0;
        subtractTwo(i, entry(C, n, i, c), cell(T, n, 0, i), second, cell(T, n, 0, below - 1), cell(C, n, 0, c));
      }
      below = i;
    }
    // C₁₁ ← C₁₁ − T₁₂Y₁₂ᵀ − Y₁₂T₁₂ᵀ, and Y₂₁ ← Y₁₂ᵀ.
    for (let c = j; c < end; c++) {
      for (let k = 0; k < j; k++) {
        subtractTwo(k + 1, entry(C, n, k, c), cell(T, n, 0, c), entry(T, n, k, c), cell(C, n, 0, c), cell(C, n, 0, k));
      }
      for (let k = 0; k < c; k++) store<f64>(cell(C, n, c, k), entry(C, n, k, c));
    }
    end = j;
  }
  return end;
}
