"""The quantile VAR: solver, model, simulation, responses and inference."""
