"""When operations run.

`placement` is the one rule, and `general` holds the builders on it. The modules that take a `Shop`
are faster versions for classic shops, which tests hold equal to the rule.
"""
