# expect: -2.5
# The row is convex, but not once x^2 is taken for x. With x = 1 it reads (y + 3)^2 <= 4, and y = -5 gives -2.5.
# With x = 0 the least is -sqrt(5).
suffix convex IN;
var x binary; var y >= -10, <= 10;
s.t. c: 10*x^2 + 6*x*y + y^2 <= 5;
let c.convex := 1;
minimize f: y + 2.5*x;
