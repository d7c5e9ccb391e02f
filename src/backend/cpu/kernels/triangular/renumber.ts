// Turns the variables in the panels' indices into places in the vector that a solve works on.
import { ints } from '../shared/arrays';
import { panelAt } from '../shared/factor';

/** Notes the step at which each pivot of the panels from … to − 1 was taken. Returns the step after their last. */
export function listPivots(panels: usize, from: i32, to: i32, step: i32, stepOf: usize): i32 {
  for (let f = from; f < to; f++) {
    const panel = panelAt(panels, f);
    for (let k = 0; k < panel.pivots; k++) ints(stepOf)[panel.index[k]] = step++;
  }
  return step;
}

/**
 * Replaces each variable by its step, or from `endStep` on by a slot, and returns the new number of slots. `slotOf`
 * holds 1 + the latest slot of each step, and `slotStep` gets the step of each new slot.
 */
export function renumberPanels(
  panels: usize,
  from: i32,
  to: i32,
  stepOf: usize,
  endStep: i32,
  size: i32,
  slots: i32,
  slotOf: usize,
  slotStep: usize,
): i32 {
  const firstSlot = slots;
  for (let f = from; f < to; f++) {
    const index = panelAt(panels, f).index;
    for (let k = 0, count = panelAt(panels, f).size; k < count; k++) {
      let place = ints(stepOf)[index[k]];
      if (place >= endStep) {
        if (ints(slotOf)[place] <= firstSlot) {
          ints(slotStep)[slots - firstSlot] = place;
          ints(slotOf)[place] = ++slots;
        }
        place = size + ints(slotOf)[place] - 1;
      }
      index[k] = place;
    }
  }
  return slots;
}
