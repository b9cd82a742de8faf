param N := 20;
var x{1..N} >= 0.1, := 0.5;
minimize f: sum{i in 1..N-1} ((x[i] - x[i+1]^2)^2 + exp(-x[i]*x[i+1]));
subject to ball: sum{i in 1..N} x[i]^2 <= N/2;
