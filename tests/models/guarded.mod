# Each branch is undefined where the other is taken. The parts have the minima -1/e, 1 and 0.
# Optimum: 0.6321205588

var x in [-5, 5];
var y;
var k integer in [0, 200];
minimize f: (if x > 0 then x * log(x) else sqrt(-x)) + (y - 1)^2 + abs(floor(k / 49) - 1) + k mod 49;
s.t. gap: y <= 0 or log(y) >= 1;
