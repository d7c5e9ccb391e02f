"""Solves the eigenproblem that ritzkit has written into a folder, with SLEPc, on every process of an MPI job.

    mpiexec -n N python3 driver.py FOLDER [MODULE_PATH ...]

reads   job.json and the matrices that it names: A (and B) of A - zB, or the coefficients of A0 + zA1 + ...
writes  result.json, and for pair j the PETSc vector xJ-0.petsc (with its imaginary part in xJ-1.petsc from a real build)
prints  lines of "ritzkit " and a JSON object, which holds either progress or an error

A Krylov space holds one direction of each eigenspace, so one solve may miss copies of a multiple eigenvalue. The solve is
therefore repeated from new random vectors, with the same factors, until a round finds nothing better.
"""
import json
import os
import resource
import sys
import time
import traceback
import weakref

# Two vectors of one eigenspace that come from random starts are rarely at a smaller angle, and rounding is far below it.
NEW_DIRECTION = 1e-3
# Rounding moves an infinite eigenvalue with a Jordan block of order 2 to about 1e8 times the problem's scale.
FINITE_LIMIT = 1e7
# Ranks that differ by less than this share of the value are equal.
TIE = 1e-9
# Pairs kept beyond those wanted, so that the reader can settle a tie between conjugates.
SPARE = 2
# How often a singular shift, or pairs short of the tolerance, lead to another try.
RETRIES = 3
# PETSc's codes for a zero pivot, a failure in MUMPS and a failed linear solve. All processes raise these together.
SOLVE_FAILED = (71, 76, 81, 82, 91)
MATRIX_CLASS = 1211216

INSTALL = ' On Debian or Ubuntu: sudo apt-get install python3-slepc4py-complex'
# The code of ritzkit's error, and its message. They stand here since a batch job's log is all that its owner sees.
FAILURES = {
    'no-slepc': ('backend-unavailable', 'The launched processes cannot import slepc4py.' + INSTALL),
    'real-build': ('backend-unavailable', 'This SLEPc is built for real numbers, but the job is complex.' + INSTALL),
    'no-mumps': ('backend-unavailable', 'This PETSc has no MUMPS. Try the schwarz preconditioner.' + INSTALL),
    'wrong-launcher': (
        'backend-unavailable',
        'The processes did not find each other. Use the launcher of the MPI that PETSc was built with.',
    ),
    'memory': ('too-large', 'SLEPc ran out of memory. Try more machines, or the schwarz preconditioner.'),
    'factorisation': (
        'not-converged',
        'SLEPc could not factorise the matrix: it is singular, or its factors do not fit. If B is singular, give a '
        'target; otherwise try another target, or the schwarz preconditioner.',
    ),
    'failed': ('not-converged', 'SLEPc failed. Check any PETSc options, or try another method or preconditioner.'),
}


def say(**message):
    """In one write. Where output is unbuffered, print makes two, and another process's line can come between."""
    sys.stdout.write('ritzkit ' + json.dumps(message) + '\n')
    sys.stdout.flush()


def stop(error, detail=''):
    """Leaves at once: finalising MPI would wait for processes that may never come."""
    code, message = FAILURES[error]
    say(error=code, message=(message + '\n' + detail).strip())
    os._exit(1)


def root_cause(error):
    """slepc4py 3.24 raises a SystemError, of which the error of PETSc is the cause."""
    while isinstance(error, SystemError) and error.__cause__:
        error = error.__cause__
    return error


os.chdir(sys.argv[1])
sys.path[:0] = sys.argv[2:]
with open('job.json') as source:
    JOB = json.load(source)
for library in ('OMP', 'OPENBLAS', 'MKL'):
    variable = library + '_NUM_THREADS'
    os.environ[variable] = str(JOB.get('threads') or os.environ.get(variable, 1))
try:
    import numpy as np
    import slepc4py

    slepc4py.init(sys.argv[:1] + JOB['petscOptions'])
    from petsc4py import PETSc
    from slepc4py import SLEPc
except ImportError as failure:
    stop('no-slepc', detail=str(failure))

WORLD = PETSc.COMM_WORLD
IS_COMPLEX = np.dtype(PETSc.ScalarType).kind == 'c'
TARGET = complex(JOB['target']['re'], JOB['target']['im']) if 'target' in JOB else None


def scalar(z):
    return complex(z) if IS_COMPLEX else complex(z).real


def gather(number):
    """Every process's number, in order of rank."""
    mine = PETSc.Vec().createWithArray(np.array([number], PETSc.ScalarType), comm=WORLD)
    scatter, everyone = PETSc.Scatter.toAll(mine)
    scatter.scatter(mine, everyone)
    return everyone.getArray().real.copy()


def read_matrix(path):
    """The matrix and its 1-norm. MatLoad would need the file's scalars and indices to be those of the build."""
    integer = np.dtype('>i4' if np.fromfile(path, '>i4', 1)[0] == MATRIX_CLASS else '>i8')
    _, size, _, entries = map(int, np.fromfile(path, integer, 4))
    values_at = (4 + size + entries) * integer.itemsize
    number = np.dtype('>f8' if os.path.getsize(path) == values_at + 8 * entries else '>c16')
    if number.kind == 'c' and not IS_COMPLEX:
        stop('real-build')
    first, last = (size * rank // WORLD.size for rank in (WORLD.rank, WORLD.rank + 1))
    lengths = np.fromfile(path, integer, last - first, offset=(4 + first) * integer.itemsize)
    pointers = np.concatenate([[0], np.cumsum(lengths)]).astype(PETSc.IntType)
    count = int(pointers[-1])
    before = int(gather(count)[: WORLD.rank].sum())
    columns = np.fromfile(path, integer, count, offset=(4 + size + before) * integer.itemsize).astype(PETSc.IntType)
    values = np.fromfile(path, number, count, offset=values_at + before * number.itemsize)

    def assemble(numbers):
        csr = (pointers, columns, numbers.astype(PETSc.ScalarType))
        return PETSc.Mat().createAIJ(((last - first, size),) * 2, csr=csr, comm=WORLD)

    # Mat.norm would hold all the column sums on every process.
    moduli = assemble(abs(values))
    ones, sums = moduli.createVecs()
    ones.set(1)
    moduli.multTranspose(ones, sums)
    moduli.destroy()
    return assemble(values), sums.norm(PETSc.NormType.INFINITY)


class Problem:
    def __init__(self):
        self.matrices, norms = zip(*map(read_matrix, JOB['matrices']))
        self.norms = norms if len(norms) > 1 else norms + (1.0,)
        self.degree = len(self.norms) - 1
        self.order = self.degree * self.matrices[0].getSize()[0]
        self.scale = ((self.norms[0] or 1) / (self.norms[-1] or 1)) ** (1 / self.degree)
        if JOB['isSymmetric']:
            for matrix in self.matrices:
                matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)

    def magnitude(self, value):
        return sum(norm * abs(value) ** i for i, norm in enumerate(self.norms)) or 1.0

    def tolerance(self, value):
        """On the backward error."""
        return JOB['tol'] if 'tol' in JOB else JOB['absTol'] / self.magnitude(value)

    def is_finite(self, value):
        may_be_singular = TARGET is not None and len(self.matrices) > 1
        return abs(value) < (FINITE_LIMIT * max(self.scale, abs(TARGET)) if may_be_singular else np.inf)

    def start_vectors(self, turn):
        template = self.matrices[0].createVecRight()
        first, last = template.getOwnershipRange()
        random = np.random.default_rng([JOB['seed'] % 2**64, turn, WORLD.rank])
        columns = random.standard_normal((last - first, 1))
        if turn == 0 and 'initial' in JOB:
            width = int(np.fromfile(JOB['initial'], '>i4', 3)[2])
            given = np.fromfile(JOB['initial'], '>c16', (last - first) * width, offset=16 + 16 * first * width)
            given = given.reshape(-1, width) if IS_COMPLEX else (given.real + given.imag).reshape(-1, width)
            # A Krylov method takes only the first vector. The noise keeps it from being zero or invariant.
            mixture = given.sum(axis=1, keepdims=True) + 1e-8 * columns
            columns = np.hstack([mixture, given[:, 1 : JOB['count']]])
        vectors = [template.duplicate() for _ in columns.T]
        for vector, column in zip(vectors, columns.T):
            vector.setArray(column.astype(PETSc.ScalarType))
        return vectors


class Pair:
    def __init__(self, problem, solver, j):
        parts = problem.matrices[0].createVecs()
        self.value = complex(solver.getEigenpair(j, *parts))
        self.parts = parts if self.value.imag and not IS_COMPLEX else parts[:1]
        self.dots = weakref.WeakKeyDictionary()
        self.length = np.sqrt(self.dot(self).real)
        self.is_finite = problem.is_finite(self.value) and self.length > 0
        if self.is_finite:
            residual = solver.computeError(j, solver.ErrorType.ABSOLUTE)
            self.error = residual / self.length / problem.magnitude(self.value)
            self.passes = self.error <= problem.tolerance(self.value)

    def dot(self, other):
        """The inner product of the two vectors, conjugate in this one. Each is formed once."""
        if other not in self.dots:
            parts = [(1j ** (b - a), x, y) for a, x in enumerate(self.parts) for b, y in enumerate(other.parts)]
            self.dots[other] = complex(sum(weight * y.dot(x) for weight, x, y in parts))
            other.dots[self] = self.dots[other].conjugate()
        return self.dots[other]

    def rank(self):
        """Lower is better."""
        z = self.value
        if TARGET is not None:
            return abs(z - TARGET)
        return {'LM': -abs(z), 'LR': -z.real, 'SR': z.real, 'LI': -z.imag, 'SI': z.imag}[JOB['which']]

    def beats(self, found):
        count = JOB['count']
        return len(found) < count or self.rank() + TIE * abs(self.value) < found[count - 1].rank()

    def is_new(self, found, degree):
        """Whether the vector (x, zx, ...) of the linearised problem lies outside the span of those found."""
        pairs = found + [self]
        unit = max(abs(pair.value) for pair in pairs) or 1
        powers = np.array([[(pair.value / unit) ** i for i in range(degree)] for pair in pairs])
        gram = np.array([[a.dot(b) for b in pairs] for a in pairs]) * (powers.conj() @ powers.T)
        lengths = np.sqrt(gram.diagonal().real)
        gram /= np.outer(lengths, lengths)
        inside = gram[-1, :-1] @ np.linalg.lstsq(gram[:-1, :-1], gram[:-1, -1], rcond=1e-13)[0] if found else 0
        return 1 - inside.real > NEW_DIRECTION**2


class Search:
    def __init__(self, problem):
        self.problem = problem
        self.found = []
        self.iterations = 0
        self.solver = None
        self.shift = None
        self.asked = JOB['count']
        self.shortfall = None

    def set_up(self, shift):
        self.shift = shift
        if self.solver:
            self.solver.destroy()
        if JOB['isPolynomial']:
            self.solver = SLEPc.PEP().create(WORLD)
            self.solver.setOperators(list(self.problem.matrices))
        else:
            self.solver = SLEPc.EPS().create(WORLD)
            self.solver.setOperators(*self.problem.matrices)
        if TARGET is not None:
            self.solver.setTarget(scalar(shift))
        self.solver.setMonitor(self.monitor)
        self.solver.setFromOptions()

    def monitor(self, _solver, iteration, converged, _values, errors):
        residual = errors[min(converged, len(errors) - 1)] if len(errors) else 1
        if WORLD.rank == 0 and np.isfinite(residual):
            converged = min(JOB['count'], max(converged, len(self.found)))
            say(iteration=self.iterations + iteration, converged=converged, residual=residual)

    def solve(self, turn, shift, margin):
        """One round: its finite pairs, best first."""
        # The polynomial Jacobi-Davidson solver draws its own start vectors, and crashes if destroyed before it has run.
        takes_start = PETSc.Options().getString('pep_type', '') != 'jd'
        if not (self.solver and takes_start and shift == self.shift):
            PETSc.Options()['random_seed'] = (JOB['seed'] + turn) % 2**30 + 1
            self.set_up(shift)
        problem, solver = self.problem, self.solver
        tolerance = min(1e-8, max(1e-16, margin * problem.tolerance(TARGET or 0)))
        solver.setDimensions(self.asked)
        solver.setTolerances(tolerance, JOB['maxIterations'] - self.iterations)
        if takes_start:
            solver.setInitialSpace(problem.start_vectors(turn))
        solver.solve()
        self.iterations += solver.getIterationNumber()
        pairs = (Pair(problem, solver, j) for j in range(min(solver.getConverged(), self.asked + SPARE)))
        return sorted((pair for pair in pairs if pair.is_finite), key=Pair.rank)

    def merge(self, pairs):
        """Takes in the new pairs that pass. Returns whether the best have changed."""
        # Within the first round nothing is a repeat, and a defective eigenvalue rightly has parallel vectors.
        is_first, has_changed = not self.found, False
        for pair in pairs:
            if pair.passes and (is_first or pair.is_new(self.found, self.problem.degree)):
                has_changed |= pair.beats(self.found)
                self.found = sorted(self.found + [pair], key=Pair.rank)[: JOB['count'] + SPARE]
        return has_changed

    def covers(self, pairs):
        """Whether the values nearest a moved shift are sure to include those nearest the target."""
        if self.shift == TARGET or len(pairs) < self.asked or self.asked == self.problem.order:
            return True
        reach = sorted(abs(pair.value - self.shift) for pair in pairs)[self.asked - 1]
        return reach - abs(self.shift - TARGET) >= self.found[JOB['count'] - 1].rank()

    def run(self):
        """Returns 'complete', 'unconfirmed' or 'incomplete'."""
        shift, retries, is_full = TARGET, 0, False
        for turn in range(JOB['count'] + 2 * RETRIES + 2):
            try:
                pairs = self.solve(turn, shift, 0.1 ** (1 + retries))
            except (PETSc.Error, SystemError) as raised:
                error = root_cause(raised)
                if getattr(error, 'ierr', 0) not in SOLVE_FAILED:
                    raise
                if retries == RETRIES or TARGET is None:
                    stop('factorisation', detail=str(error).splitlines()[-1])
                retries += 1
                # The cause is a target that is an eigenvalue, or more pivoting than MUMPS had left room for.
                PETSc.Options()['st_mat_mumps_icntl_14'] = 100 * retries
                shift = TARGET + 1e-10 * 100**retries * (abs(TARGET) or self.problem.scale)
                continue
            has_changed = self.merge(pairs)
            failed = [pair for pair in pairs if not pair.passes and pair.beats(self.found)]
            failed = [pair for pair in failed if pair.is_new(self.found, self.problem.degree)]
            self.shortfall = max((pair.error for pair in failed), default=None)
            is_full = len(self.found) >= JOB['count'] and not failed
            has_converged = self.solver.getConvergedReason() > 0
            if is_full and has_converged and not self.covers(pairs):
                self.asked, has_changed = min(2 * self.asked, self.problem.order), True
            if is_full and has_converged and not has_changed:
                return 'complete'
            if self.iterations >= JOB['maxIterations'] or not (has_changed or failed):
                break
            if failed:
                if retries == RETRIES:
                    break
                retries += 1
                if TARGET is not None and pairs[0].rank() < 1e-3 * pairs[-1].rank():
                    # A shift that nearly hits one eigenvalue drowns the others in its rounding errors.
                    shift = TARGET + 0.01 * retries * pairs[-1].rank()
        return 'unconfirmed' if is_full else 'incomplete'


def main():
    started = time.perf_counter()
    if WORLD.rank == 0 and os.path.exists('result.json'):
        os.remove('result.json')
    # A launcher of another MPI starts N jobs of one process each, which would overwrite each other's files.
    launched = [os.environ.get(name, '1') for name in ('OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'SLURM_STEP_NUM_TASKS')]
    if WORLD.size == 1 and set(launched) != {'1'}:
        stop('wrong-launcher')
    if JOB['needsComplex'] and not IS_COMPLEX:
        stop('real-build')
    if 'mumps' in JOB['options'].values() and not PETSc.Sys.hasExternalPackage('mumps'):
        stop('no-mumps')
    options = PETSc.Options()
    for name, value in JOB['options'].items():
        if not options.hasName(name):
            options[name] = value
    PETSc.Log.begin()
    search = Search(Problem())
    status = search.run()

    for j, pair in enumerate(search.found):
        for i, part in enumerate(pair.parts):
            viewer = PETSc.Viewer().createBinary('x%d-%d.petsc' % (j, i), 'w', comm=WORLD)
            part.view(viewer)
            viewer.destroy()
    # Linux counts in kilobytes, and macOS in bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == 'darwin' else 1024)
    result = dict(
        status=status,
        pairs=[dict(re=pair.value.real, im=pair.value.imag, parts=len(pair.parts)) for pair in search.found],
        shortfall=search.shortfall if np.isfinite(search.shortfall or 0) else 1.0,
        solver=search.solver.getType(),
        isComplex=IS_COMPLEX,
        processes=WORLD.size,
        peakBytes=gather(peak).sum(),
        iterations=search.iterations,
        products=PETSc.Log.Event('MatMult').getPerfInfo()['count'],
        preconditionerCalls=PETSc.Log.Event('PCApply').getPerfInfo()['count'],
        seconds=time.perf_counter() - started,
    )
    if WORLD.rank == 0:
        with open('result.tmp', 'w') as file:
            json.dump(result, file, indent=2)
        os.replace('result.tmp', 'result.json')


try:
    main()
except Exception as raised:
    traceback.print_exc()
    failure = root_cause(raised)
    is_memory = isinstance(failure, MemoryError) or getattr(failure, 'ierr', 0) == 55
    stop('memory' if is_memory else 'failed', detail=str(failure))
