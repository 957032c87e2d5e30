"""Step programs: a list of steps, each with two conditions and lists of outputs."""
