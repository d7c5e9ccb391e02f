// After any fault a solve has given back all that it took, and the next one works.
import { afterEach, beforeEach, describe, expect, type MockInstance, test, vi } from 'vitest';
import { Heap } from '../../src/backend/cpu/heap.js';
import { EigenError, eig, eigBatch, eigs } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { Factors } from '../../src/problem/factors.js';
import { Pacer } from '../../src/run/pacer.js';
import { asOperator, expectEigenpairs } from '../support/eigenproblems.js';
import { cc100, laplacian } from '../support/spectra.js';

const square = laplacian(12, 2);
const model = resonator({ points: 12 });
let acquire: MockInstance;
let release: MockInstance;

beforeEach(() => {
  acquire = vi.spyOn(Heap, 'acquire');
  release = vi.spyOn(Heap.prototype, 'release');
});

afterEach(async () => {
  const unreturned = acquire.mock.calls.length - release.mock.calls.length;
  vi.restoreAllMocks();
  expect(unreturned).toBe(0);
  expectEigenpairs(await eigs(square.A, { k: 3, target: 0 }), square, square.values.slice(0, 3), 1e-12);
});

describe('an abort', () => {
  const batch = { count: 3000, size: 6, re: Float64Array.from({ length: 3000 * 36 }, (_, i) => Math.sin(i * i)) };

  test.each([
    ['shift-and-invert', (signal) => eigs(model.A, { ...model.options, k: 2, signal })],
    ['Jacobi–Davidson', (signal) => eigs(model.A, { ...model.options, k: 1, preconditioner: 'ilut', signal })],
    ['an end of the spectrum', (signal) => eigs(cc100().A, { k: 2, which: 'LR', method: 'krylov-schur', signal })],
    ['HTDQLS', (signal) => eig(model.A, { signal })],
    ['QR', (signal) => eig(cc100().A, { signal })],
    ['a batch', (signal) => eigBatch(batch, { signal })],
  ])('of %s rejects at the next pause, whichever that is', async (_, solve) => {
    const { breathe } = Pacer.prototype;
    let [pauses, abortAt, controller] = [0, 0, new AbortController()];
    vi.spyOn(Pacer.prototype, 'breathe').mockImplementation(function () {
      if (++pauses === abortAt) controller.abort('stop');
      return breathe.call(this);
    });
    await solve(controller.signal);
    const total = pauses;
    expect(total).toBeGreaterThan(1);
    // Every early pause, where the stages change quickly, and then ever fewer.
    for (abortAt = 1; abortAt < 0.8 * total; abortAt = Math.ceil(1.15 * abortAt)) {
      [pauses, controller] = [0, new AbortController()];
      await expect(solve(controller.signal)).rejects.toBe('stop');
      expect(pauses).toBe(abortAt);
    }
  });

  test("does not wait for a caller's operator that never answers", async () => {
    const operator = { size: 200, apply: () => new Promise(() => {}) };
    await expect(eigs(operator, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe.each(['A', 'B', 'preconditioner'])("a caller's %s", (role) => {
  function solveWith(fault) {
    const identity = { size: 144, isComplex: false, apply: (x, y) => y.re.set(x.re) };
    const parts = { A: asOperator(square.A), B: identity, preconditioner: identity };
    const sound = parts[role];
    let calls = 0;
    parts[role] = { ...sound, apply: (x, y) => (++calls === 25 ? fault(y) : sound.apply(x, y)) };
    return eigs(parts.A, { B: parts.B, preconditioner: parts.preconditioner, target: 0, k: 2 });
  }

  test('that throws passes its own error on', async () => {
    const own = new Error('The mesh is gone.');
    await expect(solveWith(() => Promise.reject(own))).rejects.toBe(own);
  });

  test('that gives NaN is named', async () => {
    await expect(solveWith((y) => y.re.fill(Number.NaN, 7))).rejects.toMatchObject({
      code: 'invalid-input',
      message: `${role}.apply gave a value that is not finite, in entry 7 of y.`,
    });
  });
});

test('an onProgress that throws ends the solve with its error', async () => {
  const onProgress = () => {
    throw new RangeError('No canvas.');
  };
  await expect(eigs(square.A, { target: 0, onProgress })).rejects.toThrow('No canvas.');
});

describe('running out of WebAssembly memory', () => {
  test('for a basis past 4 GiB is too-large', async () => {
    const error = await eigs(laplacian(200_000, 1).A, { k: 2000 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(EigenError);
    expect(error).toMatchObject({ code: 'too-large', message: expect.stringMatching(/fewer eigenvalues/) });
  });

  test('at any allocation is too-large, or is got round', async () => {
    const { allocate } = Heap.prototype;
    let [calls, failAt] = [0, 0];
    vi.spyOn(Heap.prototype, 'allocate').mockImplementation(function (bytes, clear) {
      return allocate.call(this, ++calls === failAt ? 2 ** 33 : bytes, clear);
    });
    const expected = (await eigs(model.A, { ...model.options, k: 1 })).values.map(({ re, im }) => [re, im]);
    const total = calls;
    const outcomes = new Set();
    for (failAt = 1; failAt < total; failAt = Math.ceil(1.1 * failAt)) {
      calls = 0;
      const outcome = await eigs(model.A, { ...model.options, k: 1 }).catch((error) => error);
      if (!(outcome instanceof Error)) expectEigenpairs(outcome, model, expected, 1e-9);
      outcomes.add(outcome instanceof Error ? outcome.code : outcome.stats.method);
    }
    expect([...outcomes].sort()).toEqual(['jdcs', 'too-large']);
  });
});

test("where the factors are predicted not to fit, 'auto' goes to Jacobi–Davidson with incomplete ones", async () => {
  vi.spyOn(Factors.prototype, 'canFactor').mockResolvedValue(false);
  const cube = laplacian(14, 3);
  const result = await eigs(cube.A, { k: 4, target: 0 });
  expectEigenpairs(result, cube, cube.values.slice(0, 4), 1e-12);
  expect(result.stats).toMatchObject({ method: 'jdcg', preconditioner: 'ilut' });
});

test('forty solves at once each get their own answer', async () => {
  const problems = Array.from({ length: 40 }, (_, i) => laplacian(110 + i, 1));
  const methods = ['auto', 'jdcg', 'rjdqz', 'jdcs'];
  const results = await Promise.all(problems.map(({ A }, i) => eigs(A, { k: 2, target: 0, method: methods[i % 4] })));
  for (const [i, result] of results.entries())
    expectEigenpairs(result, problems[i], problems[i].values.slice(0, 2), 1e-12);
});

test('a thousand solves in a row use the same few heaps, which stop growing', async () => {
  const { A } = laplacian(12, 1);
  const bytes = () => [...new Set(release.mock.contexts)].reduce((sum, heap) => sum + heap.memory.buffer.byteLength, 0);
  let early = 0;
  for (let i = 0; i < 1000; i++) {
    await eigs(A, { k: 1, target: 0, method: i % 10 ? 'krylov-schur' : 'jdcg' });
    if (i === 50) early = bytes();
  }
  expect(new Set(release.mock.contexts).size).toBeLessThanOrEqual(3);
  expect(bytes()).toBe(early);
});
