"""Haverly's pooling problem (1978). Local solvers often stop at a profit of 0 or 100; the optimum is 400.

Two crudes are mixed in a pool, whose sulphur content is then unknown. The pool and a third crude make two products.
"""

import numpy as np

import rsglob

CRUDE_COST, CRUDE_SULPHUR = np.array([6, 16]), np.array([3, 1])
DIRECT_COST, DIRECT_SULPHUR = 10, 2
PRICE, MOST_SULPHUR, DEMAND = np.array([9, 15]), np.array([2.5, 1.5]), np.array([100, 200])

p = rsglob.Problem()
crude = p.continuous("crude", 0, shape=2)
sulphur = p.continuous("sulphur", 1, 3)
pooled = p.continuous("pooled", 0, shape=2)
direct = p.continuous("direct", 0, shape=2)
product = pooled + direct

p.constrain(pooled.sum() == crude.sum(), "volume")
p.constrain(sulphur * pooled.sum() == CRUDE_SULPHUR @ crude, "mixing")
p.constrain(sulphur * pooled + DIRECT_SULPHUR * direct <= MOST_SULPHUR * product, "quality")
demand = p.constrain(product <= DEMAND, "demand")
p.maximize(PRICE @ product - CRUDE_COST @ crude - DIRECT_COST * direct.sum())

result = p.solve()
print(result)
print("products", result[product].round(2), f"from a pool with {result[sulphur]:.2f}% sulphur")
print("a unit more of demand is worth", result.dual(demand).round(2))
