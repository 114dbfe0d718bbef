"""One module for each paper, which prints its figures beside ours."""
