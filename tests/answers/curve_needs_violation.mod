# expect: 0
# The row makes y = 0. A point that misses it within the tolerance would start a ray.
var x >= 0; var y;
minimize f: -x*y^3;
s.t. c: y^2 <= 0;
