# expect: 0
# options: rigorous=1
# No z in the range is whole, so the power needs y >= x (docs/operators.md). Then 2x - 3y <= -y <= 0, with equality at 0.
var x >= 0; var y >= 0; var z in [0.2, 0.8];
maximize f: 2*x - 3*y;
s.t. c: (y - x)^z >= 0;
