NAME demo
ROWS
 N cost
 L cap
COLUMNS
 x cost -1 cap inf
RHS
 rhs cap 4
ENDATA
