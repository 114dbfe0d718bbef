"""Where in a sequence a job costs least, found as fast as the shop allows."""
