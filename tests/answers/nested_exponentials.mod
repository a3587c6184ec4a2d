# expect: 0.0413026077
# With u = exp(x) this is log(u + exp(u)) - 1.1 u. It looks like a log-sum-exp of x and u, but is concave for u < 2.
# So the minimum is at an end: 0.0413 at x = -3, against 0.1105 at the start.
var x in [-3, 0.5] := 0.5;
minimize f: log(exp(x) + exp(exp(x))) - 1.1 * exp(x);
