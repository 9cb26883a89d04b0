"""What a request is made of: the scenario, sites and axes, and how they are validated."""
