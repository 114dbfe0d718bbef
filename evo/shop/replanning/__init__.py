"""Planning again from a moment on, when the shop has changed under a running plan."""
