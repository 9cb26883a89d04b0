"""The planner's questions: throughput, receivers, solving for a field, and sweeps."""
