import { expect, test } from 'vitest';
import * as page from '../../demo/timing/matrices.js';
import { composite } from '../support/diffusion.js';
import { spinChain } from '../support/spin-chain.js';

test.each([
  ['composite', () => [page.composite(8), composite(8)]],
  ['spin chain', () => [page.spinChain(8), spinChain(8)]],
])("the timing page's %s is the benchmark's", (_, both) => {
  const [ours, theirs] = both();
  expect(ours.toTriplets()).toEqual(theirs.toTriplets());
});
