// The elementary functions of a complex number, on their principal branches. A point of a cut takes the value from
// above, whatever the sign of its zero.
import { abs, type Complex, complex, div, mul, ONE, ZERO } from '../matrix/complex.js';

/** Past this, repeated squaring gathers more rounding errors than exp and log do. */
const LARGEST_SQUARED_POWER = 1024;

/** The product, in which an exact zero outweighs an overflow. */
const times = (a: number, b: number): number => (b === 0 ? 0 : a * b);
const timesI = ({ re, im }: Complex): Complex => complex(-im, re);
const overI = ({ re, im }: Complex): Complex => complex(im, -re);

function exp({ re, im }: Complex): Complex {
  return complex(Math.exp(re) * Math.cos(im), times(Math.exp(re), Math.sin(im)));
}

function log(z: Complex): Complex {
  return complex(Math.log(abs(z)), Math.atan2(z.im + 0, z.re));
}

function sqrt(z: Complex): Complex {
  const larger = Math.sqrt(abs(z) / 2 + Math.abs(z.re) / 2);
  const smaller = z.im === 0 ? 0 : Math.abs(z.im) / (2 * larger);
  const [x, y] = z.re >= 0 ? [larger, smaller] : [smaller, larger];
  return complex(x, z.im < 0 ? -y : y);
}

const sinh = ({ re, im }: Complex): Complex =>
  complex(Math.sinh(re) * Math.cos(im), times(Math.cosh(re), Math.sin(im)));
const cosh = ({ re, im }: Complex): Complex =>
  complex(Math.cosh(re) * Math.cos(im), times(Math.sinh(re), Math.sin(im)));

/** By the addition theorem, which does not overflow where sinh and cosh do. */
function tanh({ re, im }: Complex): Complex {
  const [x, y] = [Math.tanh(re), Math.tan(im)];
  return div(complex(x, y), complex(1, x * y));
}

export function power(base: Complex, exponent: Complex): Complex {
  const { re: n, im } = exponent;
  if (im !== 0 || !Number.isInteger(n) || Math.abs(n) > LARGEST_SQUARED_POWER) {
    if (abs(base) === 0 && n > 0) return ZERO;
    return im === 0 && base.im === 0 && base.re > 0 ? complex(base.re ** n) : exp(mul(exponent, log(base)));
  }
  let result = ONE;
  for (let rest = Math.abs(n), square = base; rest > 0; rest >>= 1, square = mul(square, square)) {
    if (rest % 2 === 1) result = mul(result, square);
  }
  return n < 0 ? div(ONE, result) : result;
}

export const ELEMENTARY: Record<string, (z: Complex) => Complex> = {
  sqrt,
  exp,
  log,
  sin: (z) => overI(sinh(timesI(z))),
  cos: (z) => cosh(timesI(z)),
  tan: (z) => overI(tanh(timesI(z))),
  sinh,
  cosh,
  tanh,
};
