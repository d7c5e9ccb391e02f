// Included in every kernel: the uniform of one dispatch (written by src/backend/gpu/dispatch.ts).
//
// Kernels declare no buffers. For an operand X, src/backend/gpu/shader-source.ts declares the binding and
//   getX(i, j)   setX(i, j, value)   hasX()
// which address a column-major view, and convert between its format and the kernel's Scalar. Operands that are views of
// one buffer share a binding, as WebGPU demands once one of them is written.

struct Parameters {
  // For each operand: the index of its first entry, its column stride, and whether it is given.
  views: array<vec4u, 8>,
  // Three numbers from the host, each as (Re head, Re tail, Im head, Im tail).
  a: vec4f,
  b: vec4f,
  c: vec4f,
  rows: u32,
  cols: u32,
  depth: u32,
  conjugate: u32,
  accumulate: u32,
  // Always 0, which the compiler cannot know.
  zero: u32,
}

@group(0) @binding(0) var<uniform> params: Parameters;

// The threads of a workgroup.
const LANES = 64u;

fn position(operand: u32, i: u32, j: u32) -> u32 {
  return params.views[operand].x + i + j * params.views[operand].y;
}
