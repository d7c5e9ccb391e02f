// Threshold pivoting in a front. Within a block of pivots, a candidate's column is brought up to date on the side, so
// that nothing has to be undone if it fails. A candidate that keeps failing is left to the parent front. A front with
// no border has no parent, and follows ever larger entries until one serves (rook pivoting).
import { cmul, pack, reciprocal } from '../shared/complex';
import { conjugator, GENERAL, loadEntry, magnitude, storeEntry } from '../shared/factor';
import { currentColumn, currentRow, largestBelow, largestSummed, scaleColumn, swapColumns, swapRows } from './columns';
import { BLOCK, Front, ROOK, STATIC } from './front';

/**
 * The entries of L are at most the reciprocals of these. On indefinite Helmholtz matrices the usual 0.01 leaves backward
 * errors over 1e-12, and insisting on the strict one adds a third to the fill.
 */
const STRICT: f64 = 0.3;
const LENIENT: f64 = 0.1;
/** The same for U: just enough to keep a null pivot from a row that is not null, or under ROOK nearly all there is. */
const ROW_THRESHOLD: f64 = 1e-8;
const ROOK_THRESHOLD: f64 = 0.9;
/** A column of the equilibrated matrix with nothing larger is rounding error, and its pivot is replaced by this. */
const NEGLIGIBLE: f64 = 16 * f64.EPSILON;
/** A pivot that must be taken is raised to this share of its column, which balances the change against the growth. */
const FORCED: f64 = 1e-8;
/** Each rook move finds a larger entry, so only rounding errors or overflow could take more than a few. */
const MAX_ROOK_MOVES: i32 = 100;

// @inline
function threshold(front: Front): f64 {
  return front.lenient ? LENIENT : STRICT;
}

/** The pivot, or a replacement if it is too small beside `largest` to be used at all. */
function usable(front: Front, pivot: v128, largest: f64): v128 {
  if (largest > NEGLIGIBLE && !(magnitude(pivot) < FORCED * largest)) return pivot;
  front.perturbed++;
  return pack(max(FORCED * largest, NEGLIGIBLE), 0);
}

/** Takes the next pivot, whose column of the Schur complement is column j of W. */
function acceptSingle(front: Front, j: i32, inverse: v128): void {
  const p = front.eliminated++;
  scaleColumn(front, p + 1, front.at(0, p), front.inW(0, j), inverse, false);
  storeEntry(front.at(p, p), front.entry, inverse);
  v128.store(front.coupling + 16 * p, f64x2.splat(0));
}

/** Takes the next two candidates as a 2 × 2 pivot, if that bounds L as a single pivot would (Duff and Reid 1983). */
function tryPair(front: Front): bool {
  const p = front.eliminated;
  const entry = front.entry;
  const conjugate = conjugator(front.symmetry);
  const a = loadEntry(front.inW(p, p), entry);
  const b = loadEntry(front.inW(p + 1, p), entry);
  const c = loadEntry(front.inW(p + 1, p + 1), entry);
  const determinant = f64x2.sub(cmul(a, c), cmul(b, v128.xor(b, conjugate)));
  const first = largestBelow(front, p + 2, p);
  const second = largestBelow(front, p + 2, p + 1);
  const coupled = magnitude(b);
  const growth = max(magnitude(c) * first + coupled * second, coupled * first + magnitude(a) * second);
  // The second bound refuses a determinant that is the result of cancellation.
  if (!(magnitude(determinant) > max(threshold(front) * growth, 0.5 * coupled * coupled))) return false;

  const inverse = reciprocal(determinant);
  const top = cmul(c, inverse);
  const bottom = cmul(a, inverse);
  const below = f64x2.neg(cmul(b, inverse));
  scaleColumn(front, p + 2, front.at(0, p), front.inW(0, p), top, false);
  scaleColumn(front, p + 2, front.at(0, p), front.inW(0, p + 1), below, true);
  scaleColumn(front, p + 2, front.at(0, p + 1), front.inW(0, p), v128.xor(below, conjugate), false);
  scaleColumn(front, p + 2, front.at(0, p + 1), front.inW(0, p + 1), bottom, true);
  storeEntry(front.at(p, p), entry, top);
  storeEntry(front.at(p + 1, p), entry, f64x2.splat(0));
  storeEntry(front.at(p + 1, p + 1), entry, bottom);
  v128.store(front.coupling + 16 * p, below);
  v128.store(front.coupling + 16 * p, f64x2.splat(0), 16);
  front.paired = 1;
  front.eliminated += 2;
  return true;
}

/** What a try returns if it took a pivot. Otherwise it returns the column to try instead, or the candidate's own. */
const TAKEN: i32 = -1;

function trySymmetric(front: Front, forced: bool): i32 {
  const p = front.eliminated;
  currentColumn(front, p, p);
  const pivot = loadEntry(front.inW(p, p), front.entry);
  const largest = largestBelow(front, p, p);
  if (magnitude(pivot) < threshold(front) * largest && largest > NEGLIGIBLE && !forced) {
    if (p + 1 === front.summed) return p;
    const partner = largestSummed(front, p + 1, p);
    if (magnitude(loadEntry(front.inW(partner, p), front.entry)) <= NEGLIGIBLE) return p;
    swapColumns(front, p + 1, partner);
    currentColumn(front, p + 1, p + 1);
    return tryPair(front) ? TAKEN : p + 1;
  }
  acceptSingle(front, p, reciprocal(usable(front, pivot, largest)));
  return TAKEN;
}

function tryGeneral(front: Front, forced: bool): i32 {
  const p = front.eliminated;
  const entry = front.entry;
  currentColumn(front, p, p + 1);
  const largest = largestBelow(front, p, p + 1);
  const row = largest > NEGLIGIBLE ? largestSummed(front, p, p + 1) : p;
  const pivot = loadEntry(front.inW(row, p + 1), entry);
  const size = max(magnitude(pivot), NEGLIGIBLE);
  if (size < threshold(front) * largest && !forced) return p;
  swapRows(front, p, row);
  currentRow(front);
  const inRow = front.problem.pivoting === ROOK ? ROOK_THRESHOLD : ROW_THRESHOLD;
  if (size < inRow * largestBelow(front, p + 1, p) && !forced) {
    return p + 1 === front.summed ? p : largestSummed(front, p + 1, p);
  }
  const inverse = reciprocal(usable(front, pivot, largest));
  acceptSingle(front, p + 1, inverse);
  // The row of U goes back into F, through the column of W that the candidate has left.
  scaleColumn(front, p + 1, front.inW(0, p + 1), front.inW(0, p), inverse, false);
  const step = front.step;
  const end = front.inW(front.size, p + 1);
  for (let w = front.inW(p + 1, p + 1), u = front.at(p, p + 1); w < end; w += entry, u += step) {
    storeEntry(u, entry, loadEntry(w, entry));
  }
  return TAKEN;
}

/** Finds the next block of pivots, once the last has been applied. Returns how many: 0 when no more can be found. */
export function eliminateBlock(front: Front): i32 {
  const first = front.eliminated;
  front.blockStart = first;
  // Blocks of equal size, so that the last is not a thin one.
  const left = front.summed - first;
  const end = left <= BLOCK ? front.summed : first + left / ((left + BLOCK - 1) / BLOCK);
  for (let moves = 0; front.eliminated < end; ) {
    const p = front.eliminated;
    if (p >= front.untried) {
      if (p === front.passStart) {
        if (front.lenient) break;
        front.lenient = true;
      }
      front.passStart = p;
      front.untried = front.summed;
    }
    const forced = moves > MAX_ROOK_MOVES || (front.lenient && front.problem.pivoting === STATIC);
    const instead = front.symmetry === GENERAL ? tryGeneral(front, forced) : trySymmetric(front, forced);
    if (instead === TAKEN) {
      moves = 0;
      continue;
    }
    swapColumns(front, p, instead);
    if (front.summed === front.size) moves++;
    else if (instead < --front.untried) swapColumns(front, instead, front.untried);
  }
  return front.eliminated - first;
}
