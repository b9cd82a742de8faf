NAME demo
ROWS
 N cost
 N spare
 L cap
COLUMNS
 x cost -1 cap 1
RHS
 rhs cap 4
ENDATA
