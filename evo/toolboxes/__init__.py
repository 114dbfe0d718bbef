"""The domain of DEAP programs: a toolbox as it stands, with individuals of any kind."""
