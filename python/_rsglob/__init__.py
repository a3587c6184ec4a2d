"""The private parts of rsglob that must load without NumPy: the native module, the executable, the Pyomo plugin."""
