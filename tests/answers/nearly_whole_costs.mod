# expect: 2.0
# Of the three points, x1 = -88 gives 2 and the others lose 1e8. The costs are nearly whole, but not quite.
var x0 >= -90.0 <= -90.0;
var x1 integer >= -90.0 <= -88.0;
maximize f: -(536870912.0000012*(x0 - -94)*(x0 - -94) + -536870912.0000014*(x0 - -94)*(x1 - -96) + 134217727.99999928*(x1 - -96)*(x1 - -96) + 1.9073486328125e-6*(x0 - -94) + 1.52587890625e-5*(x1 - -96) + -2.0000572204589844);
