"""For developers: generators and benchmarks. Run one as python -m tools.NAME."""
