# expect: -3.206511839
# The row is convex, as (exp(x) - x^2)'' > 0 for x >= 1, but not with a table in the place of exp(x).
# With y = -sqrt(12 - exp(x) + x^2), the sizes 1, 2 and 3 give -3.2065118, -3.0344410 and -2.9562756.
suffix convex IN;
var b{1..3} binary; var x >=1, <=3; var y >=-10, <=10;
s.t. one: b[1]+b[2]+b[3]=1;
s.t. def: x = b[1]+2*b[2]+3*b[3];
s.t. c: exp(x) - x^2 + y^2 <= 12;
let c.convex := 1;
minimize o: y - b[2]*0.1 - 2.0*b[3];
