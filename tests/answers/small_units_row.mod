# expect: 1
# (x + y)^2 >= x^2 + y^2 >= 1e-14, so f >= 1, which (1e-7, 0) reaches.
var x >= 0, <= 1e-7; var y >= 0, <= 1e-7;
minimize f: 1e7*(x + y);
s.t. c: x*x + y*y >= 1e-14;
