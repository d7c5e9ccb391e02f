// Under a limit on address space (ulimit -v), as on shared login nodes, Node can make no WebAssembly memory: it reserves
// 10 GiB for each. One flag makes it check bounds instead, but only at its start. So the command starts itself again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { MAX_PAGES, PAGE } from './internals.js';
import { INTERRUPTS } from './interrupts.js';

const FLAG = '--disable-wasm-trap-handler';
/** 64 GiB, which holds Node and the few heaps that a solve has at once. */
const AMPLE_BYTES = 68_719_476_736;
/** The rest is for the matrices, the threads and Node itself. */
const HEAP_SHARE = 0.4;

/** Only Linux enforces one. */
function addressSpaceLimit(): number {
  try {
    const bytes = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1];
    return Number(bytes ?? Number.POSITIVE_INFINITY);
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

export const needsRelaunch = (): boolean =>
  addressSpaceLimit() < AMPLE_BYTES &&
  process.allowedNodeEnvironmentFlags.has(FLAG) &&
  !process.execArgv.includes(FLAG);

/** Runs this command again with the flag, and ends as that run ends. */
export async function relaunch(): Promise<void> {
  // A heap still reserves its largest size, and each thread's own arena of malloc would take 64 MiB.
  const pages = Math.min(MAX_PAGES, Math.floor((HEAP_SHARE * addressSpaceLimit()) / PAGE));
  const args = [FLAG, `--wasm-max-mem-pages=${pages}`, ...process.execArgv, ...process.argv.slice(1)];
  // A signal is handled only after this turn, when the child exists.
  const forward = (name: NodeJS.Signals): void => void child.kill(name);
  for (const name of INTERRUPTS) process.on(name, forward);
  const child = spawn(process.execPath, args, { stdio: 'inherit', env: { MALLOC_ARENA_MAX: '2', ...process.env } });
  const [status, killedBy] = await once(child, 'exit');
  for (const name of INTERRUPTS) process.off(name, forward);
  if (killedBy) process.kill(process.pid, killedBy);
  process.exitCode = status ?? 1;
}
