"""Many runs read together, across nights and environments."""
