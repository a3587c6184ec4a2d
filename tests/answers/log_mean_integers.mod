# expect: 1.4426950408889634
# The log mean rises with both arguments and is undefined where they are equal, so (1, 2) is best: 1/log 2.
var a integer >= 1, <= 5; var b integer >= 1, <= 5;
minimize f: (a - b)/log(a/b);
