# The cheapest tonne of feed that has enough protein. Its data are in feed.csv.
set GRAIN;
param price{GRAIN} >= 0;
param protein{GRAIN} in [0, 1];
param stock{GRAIN} default 1;

var share{g in GRAIN} >= 0, <= stock[g];

minimize cost: sum{g in GRAIN} price[g] * share[g];
subject to whole: sum{g in GRAIN} share[g] = 1;
subject to rich: sum{g in GRAIN} protein[g] * share[g] >= 0.18;
