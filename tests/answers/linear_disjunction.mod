# expect: feasible
# Linear, 4 variables, 16 cases. Solution: p = (1, 1), q = (11/8, 15/8).
param A {i in 1..2, j in 1..2} := if i = j then 3 else 1;
var p {1..2} >= 0, <= 100;
var q {1..2} >= 0, <= 100;
s.t. a {i in 1..2}: p[i] >= 0 and sum {j in 1..2} A[i,j]*q[j] >= 5+i
    and (p[i] = 0 or sum {j in 1..2} A[i,j]*q[j] = 5+i);
s.t. b {j in 1..2}: q[j] >= 0 and sum {i in 1..2} A[i,j]*p[i] <= 4
    and (q[j] = 0 or sum {i in 1..2} A[i,j]*p[i] = 4);
