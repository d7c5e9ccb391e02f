// The roles that the workbench guesses for files.
import { expect, test } from 'vitest';
import { namedVariables, withArrivals } from '../../demo/workbench/guess.js';

let lastId = 0;

/** A name that holds "bad" is unreadable, one with "lumped" is diagonal, and one with "general" is not Hermitian. */
function entry(name) {
  const inspection = { rows: 9, isHermitian: !name.includes('general'), bandwidth: name.includes('lumped') ? 0 : 1 };
  return { id: ++lastId, file: { name }, reading: name.includes('bad') ? { failure: {} } : { inspection } };
}

/** Drops are parted by bars. The outcome lists each file's role, with ? for one that waits. */
function guessed(drops, kind = 'matrix') {
  const batches = drops.split(' | ').map((names) => names.split(' ').map(entry));
  const problem = batches.reduce(withArrivals, { kind, entries: [] });
  return `${problem.kind} ${problem.entries
    .map(({ role = '?', file }) => `${role}=${file.name}`)
    .sort()
    .join(' ')}`;
}

test.each([
  ['mass.mtx', 'matrix A=mass.mtx'],
  ['guideb.mtx guidea.mtx', 'pencil A=guidea.mtx B=guideb.mtx'],
  ['wg12b.mtx | wg12a.mtx.gz', 'pencil A=wg12a.mtx.gz B=wg12b.mtx'],
  ['matB.npy | matA.npy', 'pencil A=matA.npy B=matB.npy'],
  ['flow_A flow_M', 'pencil A=flow_A B=flow_M'],
  ['A1.mtx B1.mtx', 'pencil A=A1.mtx B=B1.mtx'],
  ['bcsstm01 bcsstk01', 'structure K=bcsstk01 M=bcsstm01'],
  ['job.mas job.sti', 'structure K=job.sti M=job.mas'],
  ['job_MASS1.mtx job_STIF1.mtx', 'structure K=job_STIF1.mtx M=job_MASS1.mtx'],
  ['K_case_a M_case_a', 'structure K=K_case_a M=M_case_a'],
  ['rod_10m_2d_C rod_10m_2d_K rod_10m_2d_M', 'structure C=rod_10m_2d_C K=rod_10m_2d_K M=rod_10m_2d_M'],
  ['rod_M | rod_K | rod_C', 'structure C=rod_C K=rod_K M=rod_M'],
  ['rod_M | rod_C rod_K', 'structure C=rod_C K=rod_K M=rod_M'],
  ['rod_K rod_C', 'structure C=rod_C K=rod_K'],
  ['q_A2 q_A0 q_A3 q_A1', 'polynomial A0=q_A0 A1=q_A1 A2=q_A2 A3=q_A3'],
  ['A0 | A1 | A2 | A3', 'polynomial A0=A0 A1=A1 A2=A2 A3=A3'],
  ['lumped other', 'pencil A=other B=lumped'],
  ['definite general', 'pencil A=general B=definite'],
])('%s makes the %s', (drops, outcome) => expect(guessed(drops)).toBe(outcome));

test.each([
  ['bad wg12b | good', 'pencil A=good B=wg12b'],
  ['bad_b | good', 'matrix A=good'],
  ['wg12a bad | good', 'pencil A=wg12a B=good'],
  ['general lumped | lumped', 'pencil A=general B=lumped'],
  ['rod_K rod_M | heavier_M', 'structure K=rod_K M=heavier_M'],
  ['rod_K rod_C rod_M | wg12a wg12b', 'pencil A=wg12a B=wg12b'],
  ['rod_K rod_C rod_M | beam_K beam_M', 'structure K=beam_K M=beam_M'],
])('a later file replaces the one that it is meant for: %s', (drops, outcome) => expect(guessed(drops)).toBe(outcome));

test.each([
  ['one other', 'pencil ?=one ?=other'],
  ['general | young1c', 'matrix ?=young1c A=general'],
  ['wg12a wg12b | other', 'pencil ?=other A=wg12a B=wg12b'],
  ['rod_K rod_M | other', 'structure ?=other K=rod_K M=rod_M'],
  ['A1 A2 A3', 'structure ?=A1 ?=A2 ?=A3'],
])('a file with no clear role waits: %s', (drops, outcome) => expect(guessed(drops)).toBe(outcome));

test('a kind that the visitor chose stays if it has room', () => {
  expect(guessed('rod_M rod_K', 'pencil')).toBe('pencil A=rod_K B=rod_M');
  expect(guessed('rod_M rod_K rod_C', 'polynomial')).toBe('polynomial A0=rod_K A1=rod_C A2=rod_M');
  expect(guessed('rod_M', 'structure')).toBe('structure M=rod_M');
});

test('each file of a nonlinear problem is one more term, whatever its name, unless it has that of another', () => {
  expect(guessed('port rod_M | rod_K | port', 'nonlinear')).toBe('nonlinear A0=port A1=rod_M A2=rod_K');
});

test('the variables of a file make a problem only if each role has one', () => {
  const squares = (...names) => names.map((name) => ({ name, shape: [9, 9] }));
  expect(namedVariables([...squares('mask', 'M', 'K'), { name: 'b', shape: [9, 1] }])).toEqual(['M', 'K']);
  expect(namedVariables(squares('K1', 'K2', 'M'))).toEqual([]);
  expect(namedVariables(squares('A', 'x'))).toEqual([]);
});
