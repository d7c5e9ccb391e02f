// A threaded kernel of this module cuts its work into as many fixed parts as there are threads, and whichever thread is
// free takes the next. So a late thread holds up nobody, and yet the rounding does not depend on who does what.
import { nextTask } from '../shared/threads';

/** The part to do after `previous`, which is −1 at first. There is none left once it reaches `parts`. */
export function nextPart(previous: i32, parts: i32): i32 {
  return parts === 1 ? previous + 1 : nextTask();
}
