// Included arithmetic: narrow reals, in f32. double-float.wgsl has the same names.

alias Real = f32;
alias Pair = vec2f;
const WIDE = false;

fn realOf(x: f32) -> Real { return x; }
fn leading(x: Real) -> f32 { return x; }
fn joinReal(head: Real, tail: Real) -> Real { return head; }
fn tailReal(x: Real) -> Real { return 0.0; }
fn firstOf(pair: Pair) -> Real { return pair.x; }
fn secondOf(pair: Pair) -> Real { return pair.y; }

fn addReal(x: Real, y: Real) -> Real { return x + y; }
fn mulReal(x: Real, y: Real) -> Real { return x * y; }
fn divReal(x: Real, y: Real) -> Real { return x / y; }
fn sqrtReal(x: Real) -> Real { return sqrt(x); }
