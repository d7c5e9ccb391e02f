// The unitary methods in the order of preference, each tried until one passes the residual check.
import type { Heap } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { type Balance, balanceDefinite, findBalance, isScaled } from './balance.js';
import { type CheckedPair, CheckedSolves, type DenseSolution, toleranceAt } from './checked.js';
import type { Monitor } from './form.js';
import { Rescaling } from './rescaling.js';
import type { Pencil } from './residual.js';
import { SingularPencil } from './singular-pencil.js';
import { solveBySchur, solveHermitian } from './unitary.js';

export interface UnitaryOptions {
  /** Has the problem treated as Hermitian: these are its matrices, or their Hermitian parts if rounding separates them. */
  hermitian?: Pencil;
  vectors: boolean;
  left: boolean;
  monitor?: Monitor;
}

/** A backward error above this is more than rounding explains: the next method is tried, if there is one. */
const SOUND_ERROR = 6e-14;
/** A backward error above this in the balanced problem shows an asymmetry that large entries hid. */
const HIDDEN_ASYMMETRY = 1e-10;

const allPass = (pairs: CheckedPair[] | undefined): pairs is CheckedPair[] => !!pairs?.every(({ passes }) => passes);

/**
 * Hermitian problems try their own method first. It fails for a B that is not positive definite, or ill-conditioned.
 * Then comes QR or QZ with balancing, and without its scalings if they spoil the backward error beyond repair. Each is
 * followed by solves at other scales, if it leaves poor values. Throws a `SingularPencil` if the pencil is one.
 */
export function* solveUnitary(heap: Heap, pencil: Pencil, options: UnitaryOptions): Steps<DenseSolution> {
  const { hermitian, monitor } = options;
  const [matrices, isHermitian, tolerance] = [hermitian ?? pencil, !!hermitian, toleranceAt(pencil.A.rows)];
  const solves = new CheckedSolves(heap, pencil, options);
  let rescaling = new Rescaling(solves, matrices, isHermitian);
  let [method, isDefinite] = ['hermitian', false];
  let pairs: CheckedPair[] | undefined;

  if (hermitian) {
    const [balance, limit] = [balanceDefinite(hermitian), pencil.B ? SOUND_ERROR : tolerance];
    const settings = { balance, monitor };
    pairs = yield* solves.run({ method, balance, limit, solve: (arena) => solveHermitian(arena, hermitian, settings) });
    isDefinite = pairs !== undefined;
    pairs &&= yield* rescaling.improve(pairs, balance, isDefinite);
  }

  function* bySchur(balance: Balance, diagnose: boolean): Steps<CheckedPair[] | undefined> {
    const settings = { balance, diagnose, isHermitian, isDefinite, monitor };
    const limit = isScaled(balance) ? SOUND_ERROR : tolerance;
    const found = yield* solves.run({
      method,
      balance,
      limit,
      solve: (arena) => solveBySchur(arena, matrices, settings),
    });
    return found && (yield* rescaling.improve(found, balance, isDefinite));
  }
  for (const scale of [true, false]) {
    if (allPass(pairs)) break;
    method = pencil.B ? 'qz' : 'qr';
    rescaling = new Rescaling(solves, matrices, isHermitian);
    let balance = yield* findBalance(matrices, scale);
    try {
      pairs = yield* bySchur(balance, scale && !isDefinite);
    } catch (error) {
      if (!(error instanceof SingularPencil)) throw error;
      // Penalties and multipliers can make a regular pencil look singular under the quick balance.
      balance = yield* rescaling.typicalBalance();
      pairs = yield* bySchur(balance, true);
    }
    if (!isScaled(balance)) break;
  }

  const isPart = matrices.A !== pencil.A || matrices.B !== pencil.B;
  if (isPart && pairs?.some((pair) => pair.error < Infinity && pair.balancedResidual > HIDDEN_ASYMMETRY)) {
    return yield* solveUnitary(heap, pencil, { ...options, hermitian: undefined });
  }
  return yield* solves.conclude(pairs ?? [], method, isDefinite);
}
