# expect: -1.125
# With s = sin(x) it is s + 2*s^2 - 1, which is least at s = -1/4.
var x;
minimize f: sin(x) - cos(2*x);
