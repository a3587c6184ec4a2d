# expect: 2
# The residuals 1, -1, -1, 1 are orthogonal to both regressors, so a = 0, b = 2 and s = 1.
var a; var b; var s >= 0;
minimize f: 4*log(s) + ((3 - a - b)^2 + (3 - a - 2*b)^2 + (5 - a - 3*b)^2 + (9 - a - 4*b)^2) / (2*s^2);
