// Puts the entries of a matrix into the panels, which start as zeros. Each goes to the front of the earlier of its two steps.
// Operands: those of front-tables.wgsl, of which Panels holds the batches from `depth` to c; Steps (2 × entries); Values
// (entries × 1); Pivots (steps × 2, of which the second is the row that eliminates each step). Dispatch: grid.wgsl.

fn visit(entry: u32, unused: u32) {
  let i = getSteps(0u, entry);
  let j = getSteps(1u, entry);
  let front = frontOf(getPivots(min(i, j), 1u));
  if (front.batch >= params.depth && front.batch <= u32(params.c.x)) {
    setPanels(placeOf(front, locate(front, i), locate(front, j)), 0u, getValues(entry, 0u));
  }
}
