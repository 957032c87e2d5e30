"""Unit sequences: a matrix of control modules by steps, and the sequences that run through it."""
