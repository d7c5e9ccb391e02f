// Setting one solver's run beside another's.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { largestMismatch } from '../../test/support/spectra.js';
import { formatSeconds } from '../measure.js';
import type { PeerRun } from '../peers/sparse.js';

export const ratio = (a: number, b: number): string => (Number.isFinite(b) ? (a / b).toFixed(2) : '');
export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;
export const shown = (seconds: number): string => (Number.isFinite(seconds) ? formatSeconds(seconds) : 'absent');

const reports = new Map<string, unknown>();

/** What a worker script prints. It runs once for each name and number of threads. */
export function inProcess<Report>(worker: URL, name: string, threads: number, runs: number): Report {
  const args = [...process.execArgv, fileURLToPath(worker), name, String(threads), String(runs)];
  const key = `${worker} ${name} ${threads}`;
  if (!reports.has(key)) reports.set(key, JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })));
  return reports.get(key) as Report;
}

/** Whether both answers have backward errors of at most 1e-12, and the same values. */
export function agrees(ours: PeerRun, other: PeerRun, tolerance: number): boolean {
  const expected = ours.values.map(({ re, im }) => [re, im]);
  const isSame = other.values.length === expected.length && largestMismatch(other.values, expected) <= tolerance;
  return isSame && Math.max(ours.error, other.error) <= 1e-12;
}

/** The time of another solver, whose answer must agree with ours. */
export function agreed(ours: PeerRun, other: PeerRun | undefined, tolerance: number): number {
  if (other && !agrees(ours, other, tolerance)) throw new Error(`The answers differ: ${JSON.stringify([ours, other])}`);
  return other?.seconds ?? Number.POSITIVE_INFINITY;
}
