"""The chromosomes of Fang, Ross and Corne (1994), with the extensions of their section 5.1."""
