"""What a study simulates: plants and their inputs."""
