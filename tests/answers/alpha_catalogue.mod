# expect: -21.29365585
# The objective is convex on the box, so alpha = 0 is true of it as written. The sizes 1 to 4 give -9, -18, -18.5 and -21,
# and the least y^4 + 0.7*y is -0.29365585.
suffix alpha IN;
var b{1..3} binary; var x integer >=1, <=5; var y >=-3, <=3;
s.t. one: b[1]+b[2]+b[3]<=1;
s.t. def: x = 1+2*b[1]+3*b[2]+1*b[3];
minimize o: x^3-3*x^2 + y^4 + 0.7*y - 7*x + 2.5*b[1] - 9*b[2];
let x.alpha := 0; let y.alpha:=0;
