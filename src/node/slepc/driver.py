"""Solves the eigenproblem that ritzkit has written into a folder, with SLEPc, on every process of an MPI job.

    mpiexec -n N python3 driver.py FOLDER [MODULE_PATH ...]

reads   job.json and the matrices that it names: A (and B) of A - zB, or the coefficients of A0 + zA1 + ...
writes  result.json, and for pair j the PETSc vector xJ-0.petsc (with its imaginary part in xJ-1.petsc from a real build)
prints  lines of "ritzkit " and a JSON object, which holds either progress or an error

A Krylov space holds one direction of each eigenspace, so one solve may miss copies of a multiple eigenvalue. The solve is
therefore repeated from new random vectors, with the same factors, until a round finds nothing better.

A region is covered with cells. In each, the same search at its centre asks for more values until one lies beyond it.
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
# A cell's search starts with this many values, and the cell is cut in two where it would need more than the second.
CELL_VALUES = (16, 64)
# A cell is cut at this share of its side, which no symmetry of a spectrum favours, unless it is this small a share of the
# region: it may hold one multiple eigenvalue.
CUT = 0.4871
SMALLEST_CELL = 1e-6
# A cell's search reaches beyond it by this share of its radius, for the values on its boundary.
OVERLAP = 1e-3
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
    def __init__(self, problem, solver, j, target):
        self.target = target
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
        if self.target is not None:
            return abs(z - self.target)
        return {'LM': -abs(z), 'LR': -z.real, 'SR': z.real, 'LI': -z.imag, 'SI': z.imag}[JOB['which']]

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
    """For the `count` best values."""

    def __init__(self, problem, target, count, iterations=0):
        self.problem = problem
        self.target = target
        self.count = count
        self.found = []
        self.iterations = iterations
        self.solver = None
        self.shift = None
        self.asked = count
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
            converged = min(self.count, max(converged, len(self.found)))
            say(iteration=self.iterations + iteration, converged=converged, residual=residual)

    def solve(self, turn, shift, margin):
        """One round: its finite pairs, best first."""
        # The polynomial Jacobi-Davidson solver draws its own start vectors, and crashes if destroyed before it has run.
        takes_start = PETSc.Options().getString('pep_type', '') != 'jd'
        if not (self.solver and takes_start and shift == self.shift):
            PETSc.Options()['random_seed'] = (JOB['seed'] + turn) % 2**30 + 1
            self.set_up(shift)
        problem, solver = self.problem, self.solver
        tolerance = min(1e-8, max(1e-16, margin * problem.tolerance(self.target or 0)))
        solver.setDimensions(self.asked)
        solver.setTolerances(tolerance, JOB['maxIterations'] - self.iterations)
        if takes_start:
            solver.setInitialSpace(problem.start_vectors(turn))
        solver.solve()
        self.iterations += solver.getIterationNumber()
        pairs = (Pair(problem, solver, j, self.target) for j in range(min(solver.getConverged(), self.asked + SPARE)))
        return sorted((pair for pair in pairs if pair.is_finite), key=Pair.rank)

    def wants(self, pair):
        return not self.has_enough() or pair.rank() + TIE * abs(pair.value) < self.found[self.count - 1].rank()

    def has_enough(self):
        return len(self.found) >= self.count

    def radius(self):
        """How far from the target the wanted values lie."""
        return self.found[self.count - 1].rank()

    def widen(self):
        """Asks for more values. Returns whether to go on."""
        self.asked = min(2 * self.asked, self.problem.order)
        # Newer versions keep the size of the basis unless they are told to choose it again.
        self.solver.setDimensions(self.asked, PETSc.DECIDE, PETSc.DECIDE)
        return True

    def merge(self, pairs):
        """Takes in the new pairs that pass. Returns whether the best have changed."""
        # Within the first round nothing is a repeat, and a defective eigenvalue rightly has parallel vectors.
        is_first, has_changed = not self.found, False
        for pair in pairs:
            if pair.passes and (is_first or pair.is_new(self.found, self.problem.degree)):
                has_changed |= self.wants(pair)
                self.found = sorted(self.found + [pair], key=Pair.rank)[: self.count + SPARE]
        return has_changed

    def is_nearest(self):
        """Whether the solver's own values are the wanted ones."""
        return self.shift == self.target

    def covers(self, pairs):
        """Whether the values nearest the shift are sure to include the wanted ones."""
        if len(pairs) < self.asked or self.asked == self.problem.order:
            return True
        reach = sorted(abs(pair.value - self.shift) for pair in pairs)[self.asked - 1]
        return reach - abs(self.shift - self.target) >= self.radius()

    def run(self):
        """Returns 'complete', 'unconfirmed', 'incomplete' or, for a cell, 'crowded'."""
        shift, retries, is_full = self.target, 0, False
        for turn in range(self.count + 2 * RETRIES + 2):
            try:
                pairs = self.solve(turn, shift, 0.1 ** (1 + retries))
            except (PETSc.Error, SystemError) as raised:
                error = root_cause(raised)
                if getattr(error, 'ierr', 0) not in SOLVE_FAILED:
                    raise
                if retries == RETRIES or self.target is None:
                    stop('factorisation', detail=str(error).splitlines()[-1])
                retries += 1
                # The cause is a target that is an eigenvalue, or more pivoting than MUMPS had left room for.
                PETSc.Options()['st_mat_mumps_icntl_14'] = 100 * retries
                shift = self.target + 1e-10 * 100**retries * (abs(self.target) or self.problem.scale)
                continue
            has_changed = self.merge(pairs)
            failed = [pair for pair in pairs if not pair.passes and self.wants(pair)]
            failed = [pair for pair in failed if pair.is_new(self.found, self.problem.degree)]
            self.shortfall = max((pair.error for pair in failed), default=None)
            is_full = self.has_enough() and not failed
            has_converged = self.solver.getConvergedReason() > 0
            if is_full and has_converged and not self.is_nearest() and not self.covers(pairs):
                if not self.widen():
                    return 'crowded'
                has_changed = True
            if is_full and has_converged and not has_changed:
                return 'complete'
            if self.iterations >= JOB['maxIterations'] or not (has_changed or failed):
                break
            if failed:
                if retries == RETRIES:
                    break
                retries += 1
                if self.target is not None and pairs[0].rank() < 1e-3 * pairs[-1].rank():
                    # A shift that nearly hits one eigenvalue drowns the others in its rounding errors.
                    shift = self.target + 0.01 * retries * pairs[-1].rank()
        return 'unconfirmed' if is_full else 'incomplete'


class CellSearch(Search):
    """For all the values in the disc round a rectangle."""

    def __init__(self, problem, cell, may_split, iterations):
        (left, right), (bottom, top) = cell
        centre = complex((left + right) / 2, (bottom + top) / 2)
        super().__init__(problem, centre, problem.order, iterations)
        self.reach = (1 + OVERLAP) * abs(complex(right, top) - centre)
        self.most = CELL_VALUES[1] if may_split else problem.order
        self.asked = min(CELL_VALUES[0], problem.order)

    def wants(self, pair):
        return pair.rank() <= self.reach

    def has_enough(self):
        return True

    def radius(self):
        return self.reach

    def is_nearest(self):
        return False

    def widen(self):
        # The next round is a first one again, in which the copies of a defective value all count.
        self.found = []
        return self.asked < self.most and super().widen()


class Cover:
    """For all the values in the region. The reader leaves out those that lie beyond it."""

    def __init__(self, problem):
        self.problem = problem
        self.found = []
        self.iterations = 0
        self.solver = None
        self.shortfall = None

    @staticmethod
    def distance(cell, z):
        return np.hypot(*(max(0, low - x, x - high) for (low, high), x in zip(cell, (z.real, z.imag))))

    def take(self, search, cell):
        """Adds the cell's pairs, but for those that a neighbour has given."""
        margin = OVERLAP * search.reach
        earlier = [pair for pair in self.found if self.distance(cell, pair.value) <= 2 * margin]
        for pair in search.found:
            near = [other for other in earlier if abs(other.value - pair.value) <= margin]
            if self.distance(cell, pair.value) <= margin / 2 and pair.is_new(near, 1):
                self.found.append(pair)
                if near:
                    earlier.append(pair)

    def run(self):
        box, disc = JOB['region']['box'], JOB['region'].get('disc')
        cells = [[box['re'], box['im']]]
        size = max(high - low for low, high in cells[0])
        while cells:
            cell = cells.pop()
            if disc and self.distance(cell, complex(disc['center']['re'], disc['center']['im'])) > disc['radius']:
                continue
            sides = [high - low for low, high in cell]
            if self.solver:
                self.solver.destroy()
            search = CellSearch(self.problem, cell, max(sides) > SMALLEST_CELL * size, self.iterations)
            status = search.run()
            self.iterations, self.solver, self.shortfall = search.iterations, search.solver, search.shortfall
            if status == 'crowded':
                axis = int(sides[1] > sides[0])
                low, high = cell[axis]
                for part in ([low + CUT * sides[axis], high], [low, low + CUT * sides[axis]]):
                    cells.append([part if i == axis else cell[i] for i in (0, 1)])
                continue
            self.take(search, cell)
            if status != 'complete':
                return status
        return 'complete'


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
    search = Cover(Problem()) if 'region' in JOB else Search(Problem(), TARGET, JOB['count'])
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
