# expect: 10
# The log mean is at least sqrt(a*b) >= 10, and tends to that as a and b meet. There its formula gives rounding noise.
var a >= 1, <= 50; var b >= 1, <= 50;
minimize f: (a - b)/(log(a) - log(b));
s.t. c: a*b >= 100;
