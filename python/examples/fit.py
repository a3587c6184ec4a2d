"""The frequency and damping of a ringing signal, from few samples. Least squares has a local optimum at every alias."""

import numpy as np

import rsglob

# Made from 2 exp(-0.3 t) cos(7 t), with noise.
TIMES = np.array([0.0, 0.31, 0.74, 1.02, 1.57, 1.96, 2.43, 3.11, 3.58, 4.2])
SIGNAL = np.array([2.03, -1.05, 0.7, 0.99, -0.03, 0.47, -0.24, -0.79, 0.67, -0.26])

p = rsglob.Problem()
amplitude = p.continuous("amplitude", 0, 5)
damping = p.continuous("damping", 0, 2)
frequency = p.continuous("frequency", 0, 20)
curve = amplitude * rsglob.exp(-damping * TIMES) * rsglob.cos(frequency * TIMES)
p.minimize(((curve - SIGNAL) ** 2).sum())

result = p.solve(mipgap=0.01)
print(result)
for parameter in p.variables:
    print(f"{parameter.name} = {result[parameter]:.2f}")
print(f"the largest residual is {abs(result[curve] - SIGNAL).max():.3f}")
