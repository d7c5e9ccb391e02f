// Included arithmetic: real scalars, over either precision. complex-field.wgsl has the same names.

alias Scalar = Real;

fn scalar(x: Real, y: Real) -> Scalar { return x; }
fn re(z: Scalar) -> Real { return z; }
fn im(z: Scalar) -> Real { return Real(); }

fn add(z: Scalar, w: Scalar) -> Scalar { return addReal(z, w); }
fn mul(z: Scalar, w: Scalar) -> Scalar { return mulReal(z, w); }
fn scale(z: Scalar, x: Real) -> Scalar { return mulReal(z, x); }
fn squaredModulus(z: Scalar) -> Real { return mulReal(z, z); }
