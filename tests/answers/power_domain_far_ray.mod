# expect: -1e10
# Row d keeps y from 1, the only whole number in its range, so the base may not be negative: x <= 1e10.
var x >= 0; var y >= 0.4, <= 1.6;
minimize f: -x;
s.t. c: abs((1e10 - x)^y) >= -1;
s.t. d: (y - 1)^2 >= 0.01;
