/** Numbers that are uniform on (−1, 1), from Park and Miller's multiplicative generator. `seed` is from 1. */
export function uniform(seed: number): () => number {
  const MODULUS = 2 ** 31 - 1;
  let state = seed;
  return () => {
    state = (state * 48271) % MODULUS;
    return (2 * state) / MODULUS - 1;
  };
}
