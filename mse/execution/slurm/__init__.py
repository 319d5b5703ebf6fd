"""Running a store's blocks as a Slurm job array, with a merge that waits for it."""
