# A toll on the fast road, against drivers who take whichever road costs less. Both cost the same at the best toll, 2.
# Optimum: 4
set ROADS circular := {'fast', 'slow'};
param base {r in ROADS} := if r = first(ROADS) then 1 else 2;
node start: net_out = 3;
node finish: net_in = 3;
arc flow {ROADS} from start, to finish;
var toll in interval[0, 10];
var least;
var time {r in ROADS} = base[r] + flow[r] + if ord(r) = 1 then toll;
maximize income: 2 * toll * flow[next('slow', ROADS)];
s.t. choice {r in ROADS}: flow[r] >= 0 complements time[r] >= least;
solve;
expand choice, income;
display {r in ROADS} (flow[r], time[r].val), toll.slack, _varname, _con.astatus;
print sprintf('%5.2f', income) & ' in all', {r in ROADS} r;
