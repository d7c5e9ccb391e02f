// Approximate eigenpairs of a batch, by tridiagonalisation and implicit QL sweeps (Noble et al. 2017). Thread i of a matrix
// keeps row i of it and of its eigenvectors to itself. In the sweeps each thread follows the whole tridiagonal matrix, which
// takes no longer than waiting for one that did, and needs no barrier. A breakdown spoils its matrix, and no other.
// Operands: those of batch-matrices.wgsl; Start, whose column k gets the eigenvectors of matrix k one after another, and
// then its eigenvalues. Dispatch: batch-matrices.wgsl.

const NEGLIGIBLE = 3e-8;
const MAX_SWEEPS = 30;

// What the threads of a matrix tell each other: a column, and its image. The spare threads have room of their own.
var<workgroup> column: array<Scalar, LANES + ORDER>;
var<workgroup> image: array<Scalar, LANES + ORDER>;

var<private> a: array<Scalar, ORDER>;
var<private> x: array<Scalar, ORDER>;
// The diagonal and the subdiagonal.
var<private> d: array<Scalar, ORDER>;
var<private> e: array<Scalar, ORDER>;

fn one() -> Scalar { return fromReal(1.0); }

// z or −z, whichever adds to `other` without cancellation.
fn alignedWith(z: Scalar, other: Scalar) -> Scalar { return select(z, -z, re(z) * re(other) + im(z) * im(other) < 0.0); }

// 1 / √z, of either sign, and positive for a positive z. It is 0 for z = 0.
fn inverseRoot(z: Scalar) -> Scalar {
  let half = exponentOf(z) / 2;
  let scaled = vec2f(re(z), im(z)) * powerOfTwo(-2 * half);
  let modulus = length(scaled);
  if (modulus == 0.0) { return Scalar(); }
  let direction = vec2f(modulus + abs(scaled.x), scaled.y);
  let root = select(direction, direction.yx, scaled.x < 0.0) * inverseSqrt(2.0 * direction.x) / modulus;
  return scalar(root.x, -root.y) * powerOfTwo(-half);
}

// z / |z|, and 1 for a z that is negligible.
fn phaseOf(z: Scalar) -> Scalar { return select(z * inverseSqrt(squaredModulus(z)), one(), size(z) < 1e-15); }

// A ← HAH and X ← XH, where H = I − vv* with v*v = 2 clears column j below the subdiagonal (Eqs. 4, 9 and 10).
fn reflect(lane: u32, j: u32) {
  let first = lane - own;
  column[lane] = a[j];
  workgroupBarrier();
  var v: array<Scalar, ORDER>;
  var square = Scalar();
  var tail = 0.0;
  for (var i = j + 1u; i < params.rows; i++) {
    v[i] = column[first + i];
    square = add(square, mul(star(v[i]), v[i]));
    if (i > j + 1u) { tail += size(v[i]); }
  }
  d[j] = column[first + j];
  let below = min(j + 1u, ORDER - 1u);
  let root = mul(square, inverseRoot(square));
  let norm = select(alignedWith(root, v[below]), mul(root, phaseOf(v[below])), params.conjugate != 0u);
  e[j] = select(-norm, v[below], tail <= NEGLIGIBLE);
  v[below] = add(v[below], norm);
  let factor = select(inverseRoot(mul(star(norm), v[below])), Scalar(), tail <= NEGLIGIBLE);

  var p = Scalar();
  var along = Scalar();
  for (var i = j + 1u; i < params.rows; i++) {
    v[i] = mul(v[i], factor);
    p = add(p, mul(a[i], v[i]));
    along = add(along, mul(x[i], v[i]));
  }
  image[lane] = p;
  workgroupBarrier();

  // w = Av − (v*Av / 2) v, so that HAH = A − vw* − wv*.
  var energy = Scalar();
  for (var i = j + 1u; i < params.rows; i++) { energy = add(energy, mul(star(v[i]), image[first + i]) * -0.5); }
  let ownV = v[own];
  let ownW = add(p, mul(energy, ownV));
  for (var i = j + 1u; i < params.rows; i++) {
    let w = add(image[first + i], mul(energy, v[i]));
    a[i] = add(a[i], -add(mul(ownV, star(w)), mul(ownW, star(v[i]))));
    x[i] = add(x[i], -mul(along, star(v[i])));
  }
}

// Makes a Hermitian tridiagonal matrix real, and so symmetric.
fn removePhases() {
  var phase = one();
  for (var j = 0u; j < params.rows; j++) {
    x[j] = mul(x[j], phase);
    phase = phaseOf(mul(phase, phaseOf(e[j])));
    d[j] = fromReal(re(d[j]));
    e[j] = fromReal(sqrt(squaredModulus(e[j])));
  }
}

// The eigenvalue of the 2 × 2 block at row i that is nearer to its first entry.
fn wilkinsonShift(i: u32) -> Scalar {
  let half = add(d[i + 1u], -d[i]) * 0.5;
  let eSquared = mul(e[i], e[i]);
  let square = add(mul(half, half), eSquared);
  return add(d[i], -divide(eSquared, add(half, alignedWith(mul(square, inverseRoot(square)), half))));
}

// As `sweep` in src/backend/cpu/kernels/htdqls/ql.ts (Eqs. 14, 17, 21 and 22).
fn sweep(first: u32, last: u32) {
  var c = one();
  var s = one();
  var moved = Scalar();
  var pivot = add(d[last], -wilkinsonShift(first));
  for (var i = last; i > first; i--) {
    let bulge = mul(e[i - 1u], s);
    let coupling = mul(e[i - 1u], c);
    // Scaled before they are squared, which would underflow.
    let exponent = max(exponentOf(bulge), exponentOf(pivot));
    let f = bulge * powerOfTwo(-exponent);
    let g = pivot * powerOfTwo(-exponent);
    let square = add(mul(f, f), mul(g, g));
    let factor = inverseRoot(square);
    c = mul(g, factor);
    s = mul(f, factor);
    if (i < last) { e[i] = mul(square, factor) * powerOfTwo(exponent); }
    let below = add(d[i], -moved);
    let blend = add(mul(add(d[i - 1u], -below), s), mul(coupling * 2.0, c));
    moved = mul(s, blend);
    pivot = add(mul(c, blend), -coupling);
    d[i] = add(below, moved);
    let right = x[i];
    x[i] = add(mul(c, right), mul(s, x[i - 1u]));
    x[i - 1u] = add(mul(c, x[i - 1u]), -mul(s, right));
  }
  d[first] = add(d[first], -moved);
  e[first] = pivot;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let hasMatrix = takePlace(group.x, lane);
  for (var j = 0u; j < params.rows; j++) {
    a[j] = entry(own, j);
    x[j] = select(Scalar(), one(), j == own);
  }
  for (var j = 0u; j < params.rows; j++) { reflect(lane, j); }
  if (!hasMatrix) { return; }
  if (params.conjugate != 0u) { removePhases(); }

  for (var first = 0u; first + 1u < params.rows; first++) {
    for (var count = 0; count < MAX_SWEEPS; count++) {
      var last = first;
      while (last + 1u < params.rows && size(e[last]) > NEGLIGIBLE) { last++; }
      if (last == first) { break; }
      sweep(first, last);
    }
  }
  for (var j = 0u; j < params.rows; j++) { setStart(own + j * ORDER, which, x[j]); }
  setStart(ORDER * ORDER + own, which, d[own]);
}
