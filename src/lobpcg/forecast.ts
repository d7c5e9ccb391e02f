/** The rate is measured over this many steps. Fewer would mistake the slow start, while the vectors sort themselves out. */
const SPAN = 20;

/** How long a linear convergence will take yet, from its recent rate. */
export class Forecast {
  private excesses: number[] = [];
  private pair: number = 0;

  /** `excess` is the residual of that pair over what it may be. It gives 0 until it can tell. */
  stepsLeft(pair: number, excess: number): number {
    if (pair !== this.pair) [this.pair, this.excesses] = [pair, []];
    const { excesses } = this;
    excesses.push(Math.min(excess, excesses.at(-1) ?? excess));
    if (excesses.length <= SPAN || excess <= 1) return 0;
    const [before, now] = [excesses[excesses.length - 1 - SPAN], excesses[excesses.length - 1]];
    return (SPAN * Math.log(now)) / Math.log(before / now);
  }
}
