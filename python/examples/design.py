"""The cheapest water main: a pipe size for each of three stretches, and whether to build a pump."""

import numpy as np

import rsglob

LENGTH = np.array([900, 600, 400])  # m
FLOW = np.array([0.09, 0.06, 0.025])  # m³/s
SIZES = [0.15, 0.2, 0.25, 0.3]  # m
TOWER = 12  # m of head that come free

p = rsglob.Problem()
diameter = p.continuous("diameter", min(SIZES), max(SIZES), shape=3)
has_pump = p.binary("has_pump")
lift = p.continuous("lift", 0, 40)

for d in diameter:
    p.constrain(rsglob.any_of(d == size for size in SIZES))
p.constrain(rsglob.implies(has_pump == 0, lift <= 0))
# The formula of Hazen and Williams, with a roughness coefficient of 130.
loss = 10.67 * LENGTH * (FLOW / 130) ** 1.852 / diameter**4.87
p.constrain(loss.sum() <= TOWER + lift, "head")
p.minimize(LENGTH @ (900 * diameter**1.5) + 15_000 * has_pump + 2_500 * lift**0.8)

result = p.solve()
print(result)
print("diameters", result[diameter].round(2), f"and a lift of {result[lift]:.1f} m")
