// A Hamiltonian whose factors would be nearly dense, so that its lowest levels must come from products alone.
import { assemble } from './spectra.js';

/** The open Heisenberg chain Σ Sᵢ·Sᵢ₊₁ of an even number of spins ½, on the states with half of them up. */
export function spinChain(spins) {
  const countUp = (state) => state && 1 + countUp(state & (state - 1));
  const states = [];
  const place = new Int32Array(2 ** spins);
  for (let state = 0; state < place.length; state++) {
    if (2 * countUp(state) === spins) place[state] = states.push(state) - 1;
  }
  return assemble(states.length, (put) => {
    for (const [row, state] of states.entries()) {
      let energy = 0;
      for (let bond = 0; bond + 1 < spins; bond++) {
        const isOpposed = countUp(state & (3 << bond)) === 1;
        energy += isOpposed ? -1 / 4 : 1 / 4;
        if (isOpposed) put(row, place[state ^ (3 << bond)], 1 / 2);
      }
      put(row, row, energy);
    }
  });
}
