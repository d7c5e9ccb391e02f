import { describe, expect, test } from 'vitest';
import { Heap, withHeap } from '../../src/backend/cpu/heap.js';
import { Allocations } from '../../src/factor/allocations.js';
import { analyze } from '../../src/factor/analysis.js';
import { chooseOrder } from '../../src/factor/choose-order.js';
import { DIRECT_MODULES } from '../../src/factor/direct.js';
import { graphOf, toRows } from '../../src/factor/graph.js';
import { partition } from '../../src/factor/ordering.js';
import { mergeSupervariables } from '../../src/factor/supervariables.js';
import { steelBlock } from '../../src/models/steel-block.js';
import { finish } from '../../src/run/pacer.js';
import { build, eachEntry, laplacian, randomMatrix, randomVector, renumbered, solveDirectly } from './support.js';

/** The order, with the exact entries and multiply-adds of L that are predicted for it. */
function orderOf(M, ordering) {
  return withHeap((heap) => {
    const kept = new Allocations(heap);
    const graph = finish(graphOf(M, kept, ordering === 'natural'));
    const chosen = finish(chooseOrder(graph, ordering, kept));
    return { ...chosen.tree, ordering: chosen.ordering, order: toRows(graph, chosen.tree.order) };
  });
}

/** Plays the elimination game on sets. */
function countFill(M, order) {
  const neighbours = Array.from(order, () => new Set());
  eachEntry(M, (i, j) => i !== j && neighbours[i].add(j) && neighbours[j].add(i));
  let count = 0;
  for (const v of order) {
    count += neighbours[v].size + 1;
    for (const u of neighbours[v]) {
      neighbours[u].delete(v);
      for (const w of neighbours[v]) if (w !== u) neighbours[u].add(w);
    }
  }
  return count;
}

const graphFrom = (n, edges) =>
  build(n, (put) => {
    for (let i = 0; i < n; i++) put(i, i, n);
    for (const [i, j] of edges) put(i, j, 1);
  });
const range = (n) => Array.from({ length: n }, (_, i) => i);

/** Random points in the unit square, joined when they are near: about twelve neighbours each. */
function scatteredMesh(n) {
  const [x, y] = [1, 2].map((seed) => randomVector(n, seed).map((value) => (value + 1) / 2));
  const sorted = range(n).sort((i, j) => x[i] - x[j]);
  const reach = Math.sqrt(12 / Math.PI / n);
  const edges = [];
  for (const [k, i] of sorted.entries()) {
    for (let m = k + 1; m < n && x[sorted[m]] - x[i] < reach; m++) {
      if (Math.hypot(x[sorted[m]] - x[i], y[sorted[m]] - y[i]) < reach) edges.push([i, sorted[m]]);
    }
  }
  return graphFrom(n, edges);
}

/** The graph of M with each vertex v replaced by a clique of `count(v)`. */
function withUnknowns(M, count) {
  const start = [0];
  for (let v = 0; v < M.rows; v++) start.push(start[v] + count(v));
  const edges = [];
  eachEntry(M, (u, v) => {
    for (let i = start[u]; i < start[u + 1]; i++) for (let j = start[v]; j < start[v + 1]; j++) edges.push([i, j]);
  });
  return graphFrom(start[M.rows], edges);
}

const withoutZeros = (M) => build(M.rows, (put) => eachEntry(M, (i, j, value) => value !== 0 && put(i, j, value)));

const AWKWARD = {
  'one vertex': graphFrom(1, []),
  'no edges': graphFrom(700, []),
  'a clique': graphFrom(
    130,
    range(130).flatMap((i) => range(i).map((j) => [i, j])),
  ),
  'a star': graphFrom(
    500,
    range(499).map((i) => [0, i + 1]),
  ),
  'many short paths': graphFrom(
    600,
    range(599).flatMap((i) => (i % 7 ? [[i, i + 1]] : [])),
  ),
  'a random unsymmetric pattern': randomMatrix({ n: 300, perRow: 2, symmetry: 'general' }),
  'a shuffled grid': renumbered(laplacian(9, 8, 7)),
  'a scattered mesh': scatteredMesh(800),
  'a mesh with one to four unknowns a node': withUnknowns(renumbered(laplacian(17, 16)), (v) => 1 + (v % 4)),
  'a solid': steelBlock({ cells: [9, 4, 3] }).A,
  'a solid without its zeros': withoutZeros(steelBlock({ cells: [9, 4, 3] }).A),
};

describe.each(['minimum-degree', 'nested-dissection', 'natural'])('the %s order', (ordering) => {
  test.each(Object.keys(AWKWARD))('of %s is a permutation, whose fill is counted exactly', (name) => {
    const M = AWKWARD[name];
    const { order, nonzeros } = orderOf(M, ordering);
    expect([...order].sort((i, j) => i - j)).toEqual(range(M.rows));
    if (ordering !== 'natural' || name !== 'a star') expect(nonzeros).toBe(countFill(M, order));
    else expect(nonzeros).toBe((500 * 501) / 2);
    expect(solveDirectly(M, 'general', { ordering }).error).toBeLessThan(1e-14);
  });
});

test('minimum degree orders a tree without fill, and puts a dense row last', () => {
  const n = 30_000;
  const random = randomVector(n);
  const tree = range(n - 1).map((i) => [i + 1, Math.floor(Math.abs(random[i]) * i)]);
  expect(orderOf(graphFrom(n, tree), 'minimum-degree').nonzeros).toBe(2 * n - 1);
  const { order, nonzeros } = orderOf(graphFrom(n + 1, [...tree, ...range(n).map((i) => [i, n])]), 'minimum-degree');
  expect([order[n], nonzeros]).toEqual([n, 3 * n]);
});

test.each([false, true])('on a square grid both orders halve George’s 31/4 n log₂ m (shuffled: %s)', (mix) => {
  const M = mix ? renumbered(laplacian(200, 200)) : laplacian(200, 200);
  const [greedy, dissected] = ['minimum-degree', 'nested-dissection'].map((ordering) => orderOf(M, ordering).nonzeros);
  expect(greedy).toBeLessThan(0.5 * 7.75 * M.rows * Math.log2(200));
  expect(dissected).toBeLessThan(0.85 * greedy);
});

test("on a cube 'auto' dissects, for under half the work of minimum degree, however it is numbered", () => {
  const M = laplacian(26, 26, 26);
  const [plain, shuffled] = [M, renumbered(M)].map((matrix) => orderOf(matrix, 'auto'));
  expect([plain.ordering, shuffled.ordering]).toEqual(['nested-dissection', 'nested-dissection']);
  expect(plain.multiplyAdds).toBeLessThan(0.5 * orderOf(M, 'minimum-degree').multiplyAdds);
  expect(shuffled.multiplyAdds).toBeLessThan(1.1 * plain.multiplyAdds);
});

test('the unknowns of a node are ordered as one, whether or not their blocks hold zeros, but those of a grid are not', () => {
  const { A } = steelBlock({ cells: [12, 5, 5] });
  const verticesOf = (M) =>
    withHeap((heap) => {
      const kept = new Allocations(heap);
      return finish(mergeSupervariables(finish(graphOf(M, kept)), kept)).size;
    });
  expect([A, renumbered(A), withoutZeros(A)].map(verticesOf)).toEqual([432, 432, 432]);
  const { B } = steelBlock({ cells: [12, 5, 5] });
  expect([B, laplacian(12, 6, 6)].map(verticesOf)).toEqual([1296, 432]);
});

test('a block of bricks is dissected nearly as well as by halving its longest side', () => {
  const { A } = steelBlock({ cells: [40, 12, 8] });
  const position = [];
  let next = 0;
  const halve = (low, high) => {
    const sides = high.map((end, axis) => end - low[axis]);
    if (sides.includes(0)) return;
    const axis = sides.indexOf(Math.max(...sides));
    const middle = low[axis] + (sides[axis] >> 1);
    if (sides[axis] === 1) {
      for (const a of range(3)) position[a + 3 * (low[0] + 40 * (low[1] + 13 * low[2]))] = next++;
      return;
    }
    halve(low, high.with(axis, middle));
    halve(low.with(axis, middle + 1), high);
    halve(low.with(axis, middle), high.with(axis, middle + 1));
  };
  halve([0, 0, 0], [40, 13, 9]);
  expect(orderOf(A, 'auto').multiplyAdds).toBeLessThan(1.1 * orderOf(renumbered(A, position), 'natural').multiplyAdds);
});

test("'auto' keeps minimum degree where dissection cannot repay its time", () => {
  expect(orderOf(laplacian(40, 40), 'auto').ordering).toBe('minimum-degree');
  expect(orderOf(laplacian(5, 4000), 'auto').ordering).toBe('minimum-degree');
});

test('the order does not depend on the number of threads', async () => {
  const M = laplacian(330, 330);
  const orders = [];
  for (const threads of [1, 3]) {
    const heap = new Heap();
    await heap.startThreads(threads, DIRECT_MODULES);
    orders.push(finish(analyze(heap, M)).fronts.order);
    expect(heap.allocated).toBe(0);
    heap.release();
  }
  expect(orders[1].every((v, j) => v === orders[0][j])).toBe(true);
});

test('an analysis matches what has the same pattern of M + Mᵀ, and nothing else', () => {
  const analysis = withHeap((heap) => finish(analyze(heap, laplacian(4))));
  const lower = [
    [1, 0],
    [2, 1],
    [3, 2],
  ];
  expect(analysis.matches(laplacian(4))).toBe(true);
  expect(analysis.matches(graphFrom(4, lower))).toBe(true);
  expect(analysis.matches(graphFrom(4, lower.slice(1)))).toBe(false);
  expect(analysis.matches(graphFrom(4, [...lower, [0, 3]]))).toBe(false);
  expect(analysis.matches(laplacian(5))).toBe(false);
});

test('a dense matrix is predicted to take n(n + 1)/2 entries and n³/3 operations', () => {
  const analysis = withHeap((heap) => finish(analyze(heap, AWKWARD['a clique'])));
  expect(analysis.predict('symmetric', 'real').nonzeros).toBe((130 * 131) / 2);
  expect(analysis.predict('general', 'real').nonzeros).toBe(130 * 130);
  expect(analysis.predict('symmetric', 'real').flops / (130 ** 3 / 3)).toBeCloseTo(1, 1);
  expect(analysis.predict('general', 'complex').flops / ((8 * 130 ** 3) / 3)).toBeCloseTo(1, 1);
});

describe('a partition', () => {
  function measure(M, parts) {
    const partOf = withHeap((heap) => finish(partition(heap, M, parts)));
    const sizes = Array(Math.min(parts, M.rows)).fill(0);
    for (const part of partOf) sizes[part]++;
    let cut = 0;
    eachEntry(M, (i, j) => {
      if (i > j && partOf[i] !== partOf[j]) cut++;
    });
    return { sizes, cut };
  }

  test.each([2, 7, 16, 64])(
    'of a shuffled grid into %d is even, and cuts at most twice what squares would',
    (parts) => {
      const { sizes, cut } = measure(renumbered(laplacian(120, 120)), parts);
      expect(Math.max(...sizes)).toBeLessThan((1.1 * 120 * 120) / parts);
      expect(cut).toBeLessThan(2 * 2 * 120 * (Math.sqrt(parts) - 1) + 60);
    },
  );

  test.each(Object.keys(AWKWARD))('of %s leaves no part empty', (name) => {
    const M = AWKWARD[name];
    for (const parts of [1, 3, 50, M.rows + 5]) {
      const { sizes } = measure(M, parts);
      expect(sizes.length).toBe(Math.min(parts, M.rows));
      expect(Math.min(...sizes)).toBeGreaterThan(0);
      expect(Math.max(...sizes)).toBeLessThanOrEqual(1.5 * Math.ceil(M.rows / parts));
    }
  });

  test('needs a positive whole number of parts', () => {
    for (const parts of [0, 2.5, Number.NaN]) expect(() => measure(laplacian(9), parts)).toThrow(/positive integer/);
  });
});
