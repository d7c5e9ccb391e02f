// Included by the kernels of the frontal factorisation: its tables, which src/backend/gpu/frontal/tables.ts makes.
// A front of order m has p pivots and a border of m − p. Its rows are numbered on from those of the front before.
// Fronts (6 × fronts): the fields of Front. Rows (rows × 4): for each row its front; its step, marked if it is a pivot there;
// the first row of a child that adds to it; and the next that adds to the same row of the parent.
// Panels holds a front's first p columns, m × p, and with GENERAL after them the transpose of its first p rows.
// A dispatch takes the fronts, rows or tiles from firstItem() to endItem() − 1.

struct Front { pivots: u32, order: u32, firstRow: u32, batch: u32, panel: u32, complement: u32 }

const PIVOT = 0x80000000u;
const NONE = 0xffffffffu;

fn firstItem() -> u32 { return params.cols; }
fn endItem() -> u32 { return params.rows; }

fn frontAt(f: u32) -> Front {
  return Front(getFronts(0u, f), getFronts(1u, f), getFronts(2u, f), getFronts(3u, f), getFronts(4u, f), getFronts(5u, f));
}

fn frontOf(row: u32) -> Front { return frontAt(getRows(row, 0u)); }
fn stepOf(row: u32) -> u32 { return getRows(row, 1u) & ~PIVOT; }
fn firstSource(row: u32) -> u32 { return getRows(row, 2u); }
fn nextSource(source: u32) -> u32 { return getRows(source, 3u); }

// The first row of a front whose step is not before this one.
fn locate(front: Front, step: u32) -> u32 {
  var low = 0u;
  for (var high = front.order; low < high;) {
    let middle = (low + high) / 2u;
    if (stepOf(front.firstRow + middle) < step) { low = middle + 1u; } else { high = middle; }
  }
  return low;
}

// Entry (i, j) of the columns' panel (side 0) or of the rows' (side 1). A symmetric front has one for both.
fn inPanel(front: Front, side: u32, i: u32, j: u32) -> u32 {
  return front.panel + i + (j + side * GENERAL * front.pivots) * front.order;
}

fn inComplement(front: Front, i: u32, j: u32) -> u32 {
  return front.complement + i - front.pivots + (j - front.pivots) * (front.order - front.pivots);
}

// The place of entry (i, j) of a front, which lies in a pivot's row or column. Of a symmetric one, i ≥ j.
fn placeOf(front: Front, i: u32, j: u32) -> u32 {
  return select(inPanel(front, 1u, j, i), inPanel(front, 0u, i, j), j < front.pivots);
}
