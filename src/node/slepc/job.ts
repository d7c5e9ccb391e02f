// A call of `eigs` or `polyeigs` as a job for the driver: the library's own checks, then its options in SLEPc's terms.
import {
  type Complex,
  type DenseMatrix,
  EigenError,
  type EigsOptions,
  type MatrixLike,
  type PolyeigsOptions,
  type SparseMatrix,
  type Warning,
} from '../../index.js';
import {
  type Area,
  checkChoice,
  checkInteger,
  checkKeys,
  checkPolynomialInput,
  checkSparseInput,
  DEFAULT_SEED,
  type End,
  invalidInput,
  isLinearOperator,
  SPARSE_OPTIONS,
  type SparseInput,
  symmetryOf,
} from '../internals.js';

/** Entries of PETSc's options database, without their dash. A switch has the empty string. */
type PetscOptions = Record<string, string | number>;

/** A job with a region has a format of its own, so that an older reader refuses it. */
export const JOB_FORMATS = { plain: 1, region: 2 } as const;

/** The contents of job.json. One of `target` and `which` is set, and one of `tol` and `absTol`. */
export interface Job {
  format: (typeof JOB_FORMATS)[keyof typeof JOB_FORMATS];
  isPolynomial: boolean;
  /** File names. */
  matrices: string[];
  initial?: string;
  isSymmetric: boolean;
  needsComplex: boolean;
  count: number;
  target?: Complex;
  which?: End;
  /** Every eigenvalue in it is wanted. `target` is then its middle, and `count` has no meaning. */
  region?: Pick<Area, 'box' | 'disc'>;
  tol?: number;
  absTol?: number;
  maxIterations: number;
  seed: number;
  threads?: number;
  preconditioner: string;
  options: PetscOptions;
  /** The caller's own, which override `options`. */
  petscOptions: string[];
  warnings: Warning[];
}

export interface Task {
  job: Job;
  matrices: SparseMatrix[];
  initial?: DenseMatrix;
  filter?: (value: Complex) => boolean;
}

const DAVIDSON_METHODS = ['jdcs', 'jdqz', 'rjdqz', 'jdcg'];
/** Of all rounds together. A Krylov iteration is a whole restart cycle. */
const MAX_ITERATIONS = { krylov: 10_000, davidsonPerPair: 1000 };
/** The most GMRES steps on one correction equation. */
const INNER_STEPS = 30;
/** Above this backward error, corrections aim at the target. On a fine mesh even a poor vector passes SLEPc's 0.01. */
const FIX = 1e-6;
const ENDS: Record<End, string> = {
  LM: 'largest_magnitude',
  LR: 'largest_real',
  SR: 'smallest_real',
  LI: 'largest_imaginary',
  SI: 'smallest_imaginary',
};

function unsupported(what: string, advice: string): EigenError {
  return new EigenError('unsupported', `The SLEPc engine cannot use ${what}. ${advice}`);
}

/** Also names the settings that have no counterpart. None of them can change the answer. */
function mapPreconditioner(
  { preconditioner }: SparseInput,
  isSymmetric: boolean,
  fallback: 'direct' | 'schwarz',
): { name: string; options: PetscOptions; ignored: string[] } {
  if (isLinearOperator(preconditioner)) {
    throw unsupported('a preconditioner that is a function', "Try 'direct' or 'schwarz'.");
  }
  const spec = preconditioner === 'auto' ? { type: fallback } : preconditioner;
  const mapped = (options: PetscOptions, used: string[] = []): ReturnType<typeof mapPreconditioner> => ({
    name: spec.type,
    options,
    ignored: Object.entries(spec).flatMap(([key, value]) =>
      value === undefined || key === 'type' || used.includes(key) ? [] : [key],
    ),
  });
  const blocks = (solver: string): PetscOptions => ({ st_sub_pc_type: solver, st_sub_pc_factor_shift_type: 'nonzero' });
  switch (spec.type) {
    case 'direct':
      return mapped({ st_pc_type: isSymmetric ? 'cholesky' : 'lu', st_pc_factor_mat_solver_type: 'mumps' });
    case 'schwarz': {
      const { overlap = 1, subdomainSolver = 'ilu0' } = spec as { overlap?: number; subdomainSolver?: string };
      checkInteger('overlap', overlap, 0);
      checkChoice('subdomainSolver', subdomainSolver, ['ilu0', 'exact']);
      const solver = blocks(subdomainSolver === 'exact' ? 'lu' : 'ilu');
      const options = { st_pc_type: 'asm', st_pc_asm_type: 'restrict', st_pc_asm_overlap: overlap, ...solver };
      return mapped(options, ['overlap', 'subdomainSolver']);
    }
    case 'ilu0':
      return mapped({ st_pc_type: 'bjacobi', ...blocks('ilu') });
    case 'jacobi':
    case 'none':
      return mapped({ st_pc_type: spec.type });
    default:
      throw unsupported(`the ${spec.type} preconditioner`, 'It has direct, schwarz, ilu0, jacobi and none.');
  }
}

function mapSolver(isPolynomial: boolean, isDavidson: boolean, aim: Complex | End): PetscOptions {
  const solver = isPolynomial ? 'pep' : 'eps';
  const hasTarget = typeof aim !== 'string';
  const goal = { [`${solver}_${hasTarget ? 'target_magnitude' : ENDS[aim]}`]: '' };
  if (isDavidson) {
    return {
      ...goal,
      ...{ [`${solver}_type`]: 'jd', [`${solver}_conv_norm`]: '', [`${solver}_jd_fix`]: FIX },
      ...(hasTarget && !isPolynomial && { eps_harmonic: '' }),
      ...{ st_type: 'precond', st_ksp_type: 'gmres', st_ksp_max_it: INNER_STEPS },
    };
  }
  return {
    ...goal,
    ...(isPolynomial ? { pep_type: 'toar', pep_scale: 'scalar' } : { eps_type: 'krylovschur' }),
    ...{ st_type: hasTarget ? 'sinvert' : 'shift', st_ksp_type: 'preonly' },
  };
}

function coveredArea(area: Area, isHermitian: boolean): Area {
  if (!Number.isFinite(area.radius)) throw unsupported('a region that is unbounded', 'Give finite ends.');
  if (area.isReal && !isHermitian)
    throw unsupported('a region with no im, since the matrices are not Hermitian', 'Give im as well.');
  return area;
}

function toTask(input: SparseInput, matrices: SparseMatrix[], isPolynomial: boolean, method: string): Task {
  const { count, tol, absTol, initial, options } = input;
  if (options.backend !== undefined && options.backend !== 'auto' && options.backend !== 'cpu') {
    throw unsupported('a WebGPU back end', 'Leave backend out.');
  }
  const symmetries = matrices.map(symmetryOf);
  const isSymmetric = symmetries.every(({ symmetric }) => symmetric);
  const area =
    input.area &&
    coveredArea(
      input.area,
      symmetries.every(({ hermitian }) => hermitian),
    );
  const aim = area?.center ?? input.aim;
  const isDavidsonAsked = DAVIDSON_METHODS.includes(method);
  const preconditioner = mapPreconditioner(input, isSymmetric, isDavidsonAsked ? 'schwarz' : 'direct');
  const isDavidson = isDavidsonAsked || preconditioner.name !== 'direct';
  if (isDavidson && method === 'krylov-schur') {
    throw invalidInput(`krylov-schur needs exact solves, which ${preconditioner.name} does not give. Try 'direct'.`);
  }
  if (isDavidson && area)
    throw unsupported('a region with Jacobi–Davidson', 'It needs exact solves: leave method and preconditioner out.');
  // B may be indefinite, and harmonic extraction is not Hermitian.
  const isHermitian = matrices.length === 1 && symmetries[0].hermitian && !(isDavidson && typeof aim !== 'string');
  const kind = isHermitian ? 'hermitian' : matrices.length === 1 ? 'non_hermitian' : 'gen_non_hermitian';
  // A real build ranks imaginary parts by their modulus.
  const isComplexAim = area ? !area.isReal : typeof aim === 'string' ? aim.endsWith('I') : aim.im !== 0;
  const ignored = [...preconditioner.ignored, ...(initial && isPolynomial && isDavidson ? ['initial'] : [])];
  const message = `With the ${preconditioner.name} preconditioner, SLEPc has no use for ${ignored.join(', ')}.`;
  const job: Job = {
    format: area ? JOB_FORMATS.region : JOB_FORMATS.plain,
    ...(area && { region: { box: area.box, disc: area.disc } }),
    ...{ isPolynomial, isSymmetric, count, tol, absTol },
    matrices: matrices.map((_, i) => `${isPolynomial ? `A${i}` : 'AB'[i]}.petsc`),
    initial: initial && 'initial.petsc',
    // The real build of SLEPc 3.18 crashes in polynomial Jacobi–Davidson on the quantum dot.
    needsComplex: isComplexAim || (isPolynomial && isDavidson) || matrices.some(({ isComplex }) => isComplex),
    ...(typeof aim === 'string' ? { which: aim } : { target: aim }),
    maxIterations: Math.min(
      options.maxIterations ?? (isDavidson ? MAX_ITERATIONS.davidsonPerPair * count : MAX_ITERATIONS.krylov),
      2 ** 31 - 1,
    ),
    seed: options.seed ?? DEFAULT_SEED,
    threads: options.threads,
    preconditioner: preconditioner.name,
    options: {
      ...mapSolver(isPolynomial, isDavidson, aim),
      ...(!isPolynomial && { [`eps_${kind}`]: '' }),
      ...preconditioner.options,
      viewer_binary_skip_info: '',
    },
    petscOptions: [],
    warnings: ignored.length > 0 ? [{ code: 'option-ignored', message }] : [],
  };
  return { job, matrices, initial };
}

const LOCAL_OPTIONS = ['left', 'certify', 'structure', 'normalize'];

/** Refuses those of the options that only the library's own solvers have. */
function refuseLocal(options: object, names: readonly string[]): void {
  const [name] = Object.entries(options).find(([key, value]) => value && value !== 'unit' && names.includes(key)) ?? [];
  if (name) throw unsupported(`the option ${name}`, 'Leave it out, or solve without the engine.');
}

export async function pencilTask(A: MatrixLike, options: EigsOptions): Promise<Task> {
  checkKeys('eigs', options, [...SPARSE_OPTIONS, 'method']);
  const { method = 'auto' } = options;
  checkChoice('method on SLEPc', method, ['auto', 'krylov-schur', ...DAVIDSON_METHODS]);
  const input = await checkSparseInput(A, options);
  refuseLocal(options, [...LOCAL_OPTIONS, 'filter']);
  if (!input.hasEntries) throw unsupported('a matrix-free operator', 'Other processes need the entries as a matrix.');
  return toTask(input, input.sources as SparseMatrix[], false, method as string);
}

export async function polynomialTask(coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<Task> {
  const input = await checkPolynomialInput('polyeigs', coefficients, options);
  refuseLocal(options, [...LOCAL_OPTIONS, 'region']);
  return { ...toTask(input, input.sources as SparseMatrix[], true, 'auto'), filter: options.filter };
}
