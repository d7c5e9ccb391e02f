// Included arithmetic: complex scalars, over either precision. real-field.wgsl has the same names.

alias Scalar = Pair;

fn scalar(x: Real, y: Real) -> Scalar { return Scalar(x, y); }
fn re(z: Scalar) -> Real { return firstOf(z); }
fn im(z: Scalar) -> Real { return secondOf(z); }

fn add(z: Scalar, w: Scalar) -> Scalar { return Scalar(addReal(re(z), re(w)), addReal(im(z), im(w))); }

fn mul(z: Scalar, w: Scalar) -> Scalar {
  return Scalar(
    addReal(mulReal(re(z), re(w)), -mulReal(im(z), im(w))),
    addReal(mulReal(re(z), im(w)), mulReal(im(z), re(w))),
  );
}

fn scale(z: Scalar, x: Real) -> Scalar { return Scalar(mulReal(re(z), x), mulReal(im(z), x)); }
fn squaredModulus(z: Scalar) -> Real { return addReal(mulReal(re(z), re(z)), mulReal(im(z), im(z))); }
