// Y ← Σ (R⁰)ᵀ(LU)⁻¹RᵟX, or Y plus that: restricted additive Schwarz, one workgroup a subdomain. Each row of the forward
// and of the backward sweep is a step. The steps of a subdomain come in stages, within which none needs another.
// Operands: Stages (where each subdomain's stages start in this same table, and there where each stage's steps start);
// Steps (3 × steps: the place in Local, the unknown with flags, the first entry; one more ends the entries); Columns and
// Values (a place in Local and a factor an entry; a forward step opens with 1/pivot); X, Y (unknowns × 1); Local (the
// subdomains' own vectors, one after another). Dispatch: x is the subdomain.

const BACKWARD = 0x80000000u;
// In the overlap, so that another subdomain writes it.
const BORROWED = 0x40000000u;

fn takeStep(step: u32) {
  let place = getSteps(0u, step);
  let marked = getSteps(1u, step);
  let unknown = marked & ~(BACKWARD | BORROWED);
  var entry = getSteps(2u, step);
  let end = getSteps(2u, step + 1u);
  var sum: Scalar;
  if ((marked & BACKWARD) == 0u) {
    sum = mul(getValues(entry, 0u), getX(unknown, 0u));
    entry++;
  } else {
    sum = getLocal(place, 0u);
  }
  for (; entry < end; entry++) {
    sum = add(sum, -mul(getValues(entry, 0u), getLocal(getColumns(entry, 0u), 0u)));
  }
  setLocal(place, 0u, sum);
  if ((marked & (BACKWARD | BORROWED)) == BACKWARD) {
    if (params.accumulate != 0u) { sum = add(sum, getY(unknown, 0u)); }
    setY(unknown, 0u, sum);
  }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let last = getStages(group.x + 1u, 0u);
  for (var stage = getStages(group.x, 0u); stage < last; stage++) {
    let end = getStages(stage + 1u, 0u);
    for (var step = getStages(stage, 0u) + lane; step < end; step += LANES) { takeStep(step); }
    storageBarrier();
  }
}
