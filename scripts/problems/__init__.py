"""The generated problems of the benchmarks: shuffled families, everyday models, and optimisation models."""
