"""Has Pyomo write the `.nl` files of this folder. Run it here."""

import pyomo.environ as pyo
from pyomo import mpec

m = pyo.ConcreteModel(name="mixed")
m.places = pyo.Set(initialize=["a", "b c"])
m.x = pyo.Var([1, 2, 3], bounds=(0, 4), initialize=1)
m.flow = pyo.Var(m.places, [1, 2], within=pyo.NonNegativeReals)
m.k = pyo.Var(within=pyo.Integers, bounds=(0, 5))
m.b = pyo.Var(within=pyo.Binary)
m.n = pyo.Var(within=pyo.Integers, bounds=(1, 3), initialize=2)
m.e = pyo.Expression(expr=pyo.exp(m.x[1] * m.x[2]) + 3 * m.x[3])
m.o = pyo.Objective(expr=7 - m.e**2 + m.k - sum(m.flow.values()) + 2 * m.b, sense=pyo.maximize)
m.c = pyo.Constraint(expr=pyo.inequality(1, m.e + m.n**2, 40))
m.d = pyo.Constraint(m.places, rule=lambda m, i: m.flow[i, 1] + 2 * m.flow[i, 2] + m.k >= 3)
m.f = pyo.Constraint(expr=pyo.Expr_if(m.x[1] >= 1, m.x[2], abs(m.x[3])) == 1)
m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
m.scaling_factor[m.k] = 2
m.write("mixed.nl", io_options={"symbolic_solver_labels": True})

m = pyo.ConcreteModel(name="switch")
m.x, m.y = pyo.Var(), pyo.Var()
m.o = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2) ** 2)
m.c = mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))
pyo.TransformationFactory("mpec.nl").apply_to(m)
m.write("switch.nl")
