# expect: 3
# Goldstein and Price's function. With u = x + y and v = 2x - 3y, its factors are least at u = -1 and at v = 3.
var x; var y;
minimize f: (1 + (x + y + 1)^2 * (19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2))
          * (30 + (2*x - 3*y)^2 * (18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2));
