# expect: unbounded
# The determinant is 29999999 * 30000001 - 9e14 = -1, so the form is indefinite: at t * (30000001, 3e7) it is
# -30000001 * t^2. The negative eigenvalue is below the rounding error of a factorisation.
var x; var y;
minimize f: 29999999*x^2 - 6e7*x*y + 30000001*y^2;
