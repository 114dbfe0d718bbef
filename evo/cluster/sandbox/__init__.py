"""Runs tasks in a process that may hang, crash or be killed without harm to its owner.

    owner  ──  keeper  ──  runner  ──  whatever the user's function starts

The runner does the tasks, on a main thread of its own. The keeper runs none of the user's code. It
enforces time-outs, replaces a dead runner, and kills all below it when its owner goes away. Both
are forked, so a function and its data need no pickling and take no further memory.
"""
