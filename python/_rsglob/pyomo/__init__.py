"""The Pyomo plugin. It hands a .nl file to the executable, so every option and suffix works."""
