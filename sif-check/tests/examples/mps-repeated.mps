NAME demo
ROWS
 N cost
 L cap
COLUMNS
 x cost -1 cap 1
 x cap 2
RHS
 rhs cap 4
ENDATA
