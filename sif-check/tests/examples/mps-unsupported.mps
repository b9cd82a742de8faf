NAME demo
ROWS
 N cost
 L cap
COLUMNS
 x cost -1 cap 1
RHS
 rhs cap 4
BOUNDS
 SC bnd x 3
ENDATA
