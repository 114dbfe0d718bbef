"""The second domain: a user's function over reals, integers or permutations."""
