"""Running a sweep's jobs: on this machine's cores, or through a cluster's launcher."""
