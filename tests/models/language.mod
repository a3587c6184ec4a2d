/* Most of the language in one model. */
# Optimum: 13.5
set CITIES;
set ROADS within CITIES cross CITIES;
set OUT{i in CITIES} := setof{(i, j) in ROADS} j;
set SIZES := 0..4 by 2 union {5} diff {4};
param toll{ROADS} >= 0, default 1;
param supply{CITIES} integer;
param weight{1..2, 1..2};
param factorial{n in 0..3} := if n = 0 then 1 else n * factorial[n - 1];
check: sum{i in CITIES} supply[i] = 0;

var flow{ROADS} in [0, factorial[3]] := 1;
var size in SIZES;
var open binary;
var rank{1..2} integer >= 1 <= 2;
var spare;
var tolls = sum{(i, j) in ROADS} toll[i, j] * flow[i, j];

minimize cost: tolls + <<2; 0.5, 1>> size + prod{k in 1..2} weight[k, 1] * rank[k] + open + spare^2;
subject to balance{i in CITIES}: sum{j in OUT[i]} flow[i, j] - sum{(j, i) in ROADS} flow[j, i] = supply[i];
s.t. capacity: max{(i, j) in ROADS} flow[i, j] <= size;
gate: open = 0 ==> flow['a', 'b'] <= 0;
order: alldiff{k in 1..2} rank[k];

data;
param: CITIES: supply := a 3  b 0  c -3;
set ROADS := (a, *) b c  (b, c);
param toll := [a, c] 2.5;
param weight (tr): 1 2 :=
    1   1 2
    2   3 2;

let size.priority := 1;
fix spare := 1;
option rsglob_options 'mipgap=0';
solve;
display cost, card(ROADS), solve_result;
