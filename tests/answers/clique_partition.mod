# expect: 495
# options: threads=2
# In a group of m, the differences add up to at least (m^3 - m)/6, which neighbours reach. That is convex in m, so three
# groups of ten are best. The LP's bound is 0, and the proof comes from the semidefinite relaxation.
var x{1..30, 1..3} binary;
minimize f: sum{k in 1..3, i in 1..30, j in i+1..30} (j - i)*x[i,k]*x[j,k];
s.t. once{i in 1..30}: sum{k in 1..3} x[i,k] = 1;
