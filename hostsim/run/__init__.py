"""Running a scenario: what it needs, its replicates, and the variables they yield."""
