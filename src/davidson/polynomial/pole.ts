// The preconditioner of a polynomial problem, and the point near the target at which it is built.
import { abs, add, type Complex, complex, sub } from '../../matrix/complex.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import { EigenError } from '../../run/error.js';

/** With an eigenvalue this much nearer the pole than the wanted one, exact solves bring little else than its vector. */
const DOMINANT = 1e-4;
/** The pole then steps aside by this share of the wanted one's distance. */
const ASIDE = 0.0317;
/** Each move is a factorisation. The first may rest on a poor estimate, and overshoot. */
const MOST_MOVES = 5;
/** Where else to factor a polynomial that is singular at the target: unremarkable numbers, in its own unit. */
const OFFSETS = [1.3719e-3, -0.29173, 53.87];

export class Pole {
  value: Complex;
  private moves: number = 0;

  /** `rebuild` is given for complete factors, the only kind that an eigenvalue on the pole harms. */
  constructor(
    private readonly target: Complex,
    public preconditioner: Preconditioner | undefined,
    private readonly rebuild?: (pole: Complex) => Promise<Preconditioner>,
  ) {
    this.value = target;
  }

  /** With complete factors. Where they show that the target is an eigenvalue, they are taken a little way off. */
  static async direct(target: Complex, factorAt: (pole: Complex) => Promise<Preconditioner>): Promise<Pole> {
    const pole = new Pole(target, await factorAt(target), factorAt);
    for (const offset of OFFSETS) {
      if (pole.preconditioner?.isExact) break;
      await pole.moveBy(offset * Math.max(1, abs(target)));
    }
    if (pole.preconditioner?.isExact) return pole;
    throw new EigenError(
      'singular-pencil',
      'The matrix polynomial is singular at the target and at every point tried, so its eigenvalues are not determined. Look for a redundant equation, or an unknown that appears in no coefficient, and remove it.',
    );
  }

  /** Steps off a converged eigenvalue. `reach` is how far from the target the search now looks. */
  async review(converged: readonly Complex[], reach: number): Promise<void> {
    const isCrowded = (point: Complex): boolean => converged.some((value) => abs(sub(value, point)) < DOMINANT * reach);
    const hasOvershot = abs(sub(this.value, this.target)) > reach / 2 && isCrowded(this.target);
    if (!this.rebuild || this.moves === MOST_MOVES || !(isCrowded(this.value) || hasOvershot)) return;
    await this.moveBy(ASIDE * reach * (-1) ** this.moves++);
  }

  private async moveBy(offset: number): Promise<void> {
    this.value = add(this.target, complex(offset));
    this.preconditioner?.free();
    this.preconditioner = await this.rebuild?.(this.value);
  }
}
