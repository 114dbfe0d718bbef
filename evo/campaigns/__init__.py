"""Many runs: campaigns, sweeps and their statistics."""
