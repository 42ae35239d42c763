"""The generated problems of the benchmarks: shuffled families, everyday and optimisation models, constructions."""
