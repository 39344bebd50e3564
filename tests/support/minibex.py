"""A Minibex file that uses every block of the language, and one with its rarer forms."""

EXAMPLE = """
/* Constants may be intervals,
   vectors and matrices. */
Constants
  n = 3; gain in [0.9, 1.1];
  c[n] = (1; 2; sqrt(9));
  M[2][n] = ((1, 0, 1); (0, 1, -1));
Variables
  x[n] in [-1, 2*pi];  // one domain for all
  y[2] in ([0, 1]; [0, +oo]), k;
function turn(v[2], angle)
  s = sin(angle); t = cos(angle);
  return ((t, -s); (s, t)) * v;
end
Maximize
  c' * x + sum(i=1:2, y(i)^i) - max(k, 0, -1.5e-1);
Constraints
  turn(y, 0) <= M * x;
  for i=1:n-1;
    gain * x(i) <= x(i+1) + 5;
  end
  integer(k);
end
"""

RARER_FORMS = """
constants * c in <1, 0.1>; A[2][3] = ((1, 2, 3); (4, 5, 6));
variables x[3] in 2 * [-1, 1];
function slope(v[3]) return diff(sqrt(v(1)) * v(2:3), v); end
minimize chi(x[0], sinc(x[1]), #3ff8000000000000) + trace(slope(x) * A');
constraints
  r = cross(x, A(1, :)');
  (r(1) = x(2) - 2 * c^2);
  A(:, 1:2) * r(2:3) in ([0, oo]; mid(c));
  integer(x(1) / 2);
end
"""
