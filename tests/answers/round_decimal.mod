# expect: 2.67
# The double 2.675 lies below the tie, and ASL rounds its decimal expansion.
var x >= round(2.675, 2);
minimize f: x;
