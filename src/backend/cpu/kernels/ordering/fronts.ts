// Groups the columns of a postordered elimination tree into fronts. Each array has one element more than there are
// columns or fronts, and those that count something start as zeros.
import { ints } from '../shared/arrays';

/**
 * The zeros that a front may store in order to absorb a child with this border: the nanoseconds that a separate front
 * costs to set up, solve with and move, over those of a zero, which some fifty solves read and each row multiplies.
 */
// @inline
function zerosAllowed(border: f64): f64 {
  return (1400 + border * (30 + 1.5 * border)) / (90 + 0.4 * border);
}

/**
 * Relaxed amalgamation (Ashcraft and Grimes 1989). `pivots` gets the number of columns in the front that each column
 * tops, or 0 if it joined its parent's. Returns the number of fronts.
 */
export function amalgamate(
  size: i32,
  parent: usize,
  belowAt: usize,
  pivotsAt: usize,
  zerosAt: usize,
  descendantsAt: usize,
): i32 {
  const below = ints(belowAt);
  const pivots = ints(pivotsAt);
  const zeros = ints(zerosAt);
  const descendants = ints(descendantsAt);
  let fronts = size;
  for (let j = 0; j < size; j++) {
    pivots[j] = 1;
    const end = j - 1 - descendants[j];
    // The child with the longest column is offered first, as it brings the fewest zeros.
    let longest = j - 1;
    for (let c = j - 1; c > end; c -= descendants[c] + 1) if (below[c] > below[longest]) longest = c;
    for (let c = longest, next = j - 1; c > end; c = next, next -= descendants[max(next, 0)] + 1) {
      const added = <f64>pivots[c] * (pivots[j] + below[j] - below[c]);
      const total = added + zeros[j] + zeros[c];
      if (pivots[c] === 0 || (added > 0 && total > zerosAllowed(below[c]))) continue;
      zeros[j] = <i32>total;
      pivots[j] += pivots[c];
      pivots[c] = 0;
      fronts--;
    }
    descendants[ints(parent)[j]] += descendants[j] + 1;
  }
  return fronts;
}

/**
 * Finds the front of each column, numbered in postorder with the largest subtree among siblings first, which keeps few
 * complements waiting. The last four arrays are scratch.
 */
export function numberFronts(
  size: i32,
  parentAt: usize,
  pivotsAt: usize,
  frontOfAt: usize,
  topAt: usize,
  subtreeAt: usize,
  largestAt: usize,
  roomAt: usize,
): void {
  const parent = ints(parentAt);
  const pivots = ints(pivotsAt);
  const frontOf = ints(frontOfAt);
  const top = ints(topAt);
  const subtree = ints(subtreeAt);
  const largest = ints(largestAt);
  const room = ints(roomAt);
  top[size] = size;
  for (let j = size - 1; j >= 0; j--) top[j] = pivots[j] > 0 ? j : top[parent[j]];
  largest.fill(-1, size + 1);
  for (let j = 0; j < size; j++) {
    if (pivots[j] === 0) continue;
    const above = top[parent[j]];
    subtree[j]++;
    subtree[above] += subtree[j];
    if (largest[above] < 0 || subtree[j] > subtree[largest[above]]) largest[above] = j;
  }
  // The children of a front take their numbers downwards from `room`, but for the largest, which takes the lowest.
  frontOf[size] = subtree[size];
  room[size] = subtree[size];
  subtree[size]++;
  for (let j = size - 1; j >= 0; j--) {
    const above = top[parent[j]];
    if (pivots[j] === 0) frontOf[j] = frontOf[above];
    else if (largest[above] === j) frontOf[j] = frontOf[above] - subtree[above] + subtree[j];
    else {
      frontOf[j] = room[above] - 1;
      room[above] -= subtree[j];
    }
    room[j] = frontOf[j];
  }
}

/** Fills in the arrays of src/factor/fronts.ts that have an element for each front. */
export function linkFronts(
  size: i32,
  columnParent: usize,
  below: usize,
  pivots: usize,
  frontOf: usize,
  frontStart: usize,
  parent: usize,
  firstChild: usize,
  nextSibling: usize,
  borderStart: usize,
): void {
  const count = ints(frontOf)[size];
  for (let j = 0; j < size; j++) {
    if (ints(pivots)[j] === 0) continue;
    const f = ints(frontOf)[j];
    ints(frontStart)[f + 1] = ints(pivots)[j];
    ints(borderStart)[f + 1] = ints(below)[j];
    ints(parent)[f] = ints(frontOf)[ints(columnParent)[j]];
  }
  for (let f = 0; f < count; f++) {
    ints(frontStart)[f + 1] += ints(frontStart)[f];
    ints(borderStart)[f + 1] += ints(borderStart)[f];
  }
  ints(firstChild).fill(-1, count + 1);
  for (let f = count - 1; f >= 0; f--) {
    ints(nextSibling)[f] = ints(firstChild)[ints(parent)[f]];
    ints(firstChild)[ints(parent)[f]] = f;
  }
}

/** Gives the columns of each front consecutive steps, from `next`. `owner` gets the front of each step. */
export function sortByFront(size: i32, order: usize, frontOf: usize, next: usize, position: usize, owner: usize): void {
  for (let j = 0; j < size; j++) {
    const f = ints(frontOf)[j];
    const step = ints(next)[f];
    ints(next)[f] = step + 1;
    ints(position)[ints(order)[j]] = step;
    ints(owner)[step] = f;
  }
}
