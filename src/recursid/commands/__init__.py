"""What each subcommand and each rule of the Snakefile does."""
