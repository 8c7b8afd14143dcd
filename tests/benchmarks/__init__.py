"""Speed and quality benchmarks. Run each as `python -m tests.benchmarks.NAME`."""
