"""Set-up, the build of the shipped model, and the benchmarks. Not installed."""
