NAME demo
ROWS
 N cost
 L cap
COLUMNS
 x cost -1 cap 1
 y cost
RHS
 rhs cap 4
ENDATA
