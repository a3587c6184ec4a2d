# expect: -8
# options: rigorous=1
# With u = x - y and v = x + 2y it is (u^2 - 2)^2 + (v^2 - 2)^2 - 8.
var x; var y;
minimize f: (x - y)^4 + (x + 2*y)^4 - 8*x^2 - 8*x*y - 20*y^2;
