/** Turns counts, stored one place up, into the starts of their ranges. */
export function accumulate(start: Int32Array): void {
  for (let i = 1; i < start.length; i++) start[i] += start[i - 1];
}
