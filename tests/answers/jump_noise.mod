# expect: 40
# 0.5^40 = 9.09e-13, and 0.5^39 = 1.82e-12.
var k integer in [0, 40];
minimize f: k;
s.t. c: 0.5^k < 1e-12;
