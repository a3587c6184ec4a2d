# Two machines make 10 units. The first pays a start-up cost, the second a price that falls with volume, and they
# must not both run above 4. Conditions, a concave piecewise-linear term and a logical constraint, with no big-M.
# Optimum: 24

var first in [0, 8];
var second in [0, 8];

minimize cost: (if first > 0 then 3 + first^2 / 4) + <<5; 3, 1>> second + ceil(second / 4);

subject to demand: first + second >= 10;
subject to power: first <= 4 or second <= 4;
