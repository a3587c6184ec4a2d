# expect: 20
# b = 1 forces x = 0. The start point misses the row by 0.8.
var x in [0, 10] := 0.8; var b binary := 1;
maximize f: x + 20*b;
s.t. c: x + 1e9*b <= 1e9;
