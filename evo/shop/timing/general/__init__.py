"""The three builders for any shop, each on the placement rule.

Each has a workspace, and a kernel that builds a solution for every row of orders and choices.
"""
