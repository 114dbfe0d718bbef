"""Islands, migration and the executors that run them."""
