// A model of a device's time, from counted work. A dispatch takes the longest of its fixed cost, bytes / bandwidth and
// flops / rate, at the share of the device that its workgroups fill. Transfers and readbacks are added, and nothing overlaps.

/** Rates are for a second. */
export interface Machine {
  readonly bandwidth: number;
  /** In f32. */
  readonly flops: number;
  /** The workgroups that fill it. */
  readonly workgroups: number;
  readonly dispatchSeconds: number;
  readonly readbackSeconds: number;
  /** Bytes to or from the host. */
  readonly transfers: number;
}

/** Two assumed machines. No hardware was measured for them. */
export const MODEL_MACHINES: Readonly<Record<'integrated' | 'discrete', Machine>> = {
  integrated: {
    bandwidth: 6e10,
    flops: 7e11,
    workgroups: 64,
    dispatchSeconds: 15e-6,
    readbackSeconds: 1.5e-3,
    transfers: 5e9,
  },
  discrete: {
    bandwidth: 3e11,
    flops: 4e12,
    workgroups: 512,
    dispatchSeconds: 10e-6,
    readbackSeconds: 1.5e-3,
    transfers: 5e9,
  },
};

/** The work of one dispatch, or of each of `times` alike. */
export interface Work {
  bytes: number;
  flops: number;
  workgroups: number;
  times?: number;
}

/** All that a job asks of a device: counted in a run, or foreseen. */
export interface Load {
  dispatches: readonly Work[];
  readbacks: number;
  /** Bytes, both ways. */
  transferred: number;
}

export function dispatchSeconds(machine: Machine, { bytes, flops, workgroups, times = 1 }: Work): number {
  const filled = Math.min(1, workgroups / machine.workgroups);
  return times * Math.max(machine.dispatchSeconds, Math.max(bytes / machine.bandwidth, flops / machine.flops) / filled);
}

export function deviceSeconds(machine: Machine, { dispatches, readbacks, transferred }: Load): number {
  const traffic = readbacks * machine.readbackSeconds + transferred / machine.transfers;
  return dispatches.reduce((sum, work) => sum + dispatchSeconds(machine, work), traffic);
}
