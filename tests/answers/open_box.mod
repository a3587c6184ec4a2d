# expect: 4
# 12 >= 3*(4*(x*y*z)^2)^(1/3) by the means, with equality at (2, 2, 1).
var x >= 0; var y >= 0; var z >= 0;
maximize f: x*y*z;
s.t. area: x*y + 2*x*z + 2*y*z <= 12;
