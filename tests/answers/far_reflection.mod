# expect: 0.3
# The reflection about 5e19 is a symmetry, but no two doubles up there are 0.3 apart.
var x >=0, <=1e20; var y >=0, <=1e20;
s.t. c: abs(x-y)>=0.3;
minimize o: abs(x-y);
