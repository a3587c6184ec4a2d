# expect: 211
# The bounds give c2 only 19000021, so it needs a or b, and the upper bounds then cost 28 - 7 + 190.
# Passing them by less than feastol would save the 28.
var a binary; var b binary; var x in [0, 0.7000000000000001]; var y in [0, 0.19];
minimize f: 28*a + 100*b - 10*x + 1000*y;
s.t. c0: -120*x + 8000*y = 1436;
s.t. c1: -360*x + 24000*y = 4308;
s.t. c2: a + b + 30*x + 1e8*y >= 19000022;
