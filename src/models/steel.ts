/** Young's modulus, Poisson's ratio and the density, in SI units. */
export const STEEL = { young: 2.1e11, poisson: 0.3, density: 7850 } as const;
