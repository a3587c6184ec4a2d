# How many cylindrical tanks should hold each liquid, and of what shape? Steel is paid by area, and each tank has a
# fixed cost. The tanks share a yard. Indexed declarations, integers, defined variables and a data section.
# Optimum: 600.95146

set LIQUIDS;
param volume{LIQUIDS} > 0;
param steel_price{LIQUIDS} > 0;
param max_height{LIQUIDS} > 0;
param fixed_cost >= 0;
param yard > 0;
param pi := 4 * atan(1);

var tanks{LIQUIDS} integer >= 1, <= 6;
var radius{LIQUIDS} >= 0.5, <= 2;
var height{l in LIQUIDS} >= 1, <= max_height[l];
var steel{l in LIQUIDS} = 2 * pi * radius[l] * (radius[l] + height[l]);

minimize cost: sum{l in LIQUIDS} tanks[l] * (fixed_cost + steel_price[l] * steel[l]);

subject to enough{l in LIQUIDS}: tanks[l] * pi * radius[l]^2 * height[l] >= volume[l];
subject to fits: sum{l in LIQUIDS} tanks[l] * (2 * radius[l])^2 <= yard;

data;
param: LIQUIDS: volume steel_price max_height :=
       water      150       1          6
       acid        60       3          4 ;
param fixed_cost := 20;
param yard := 55;
