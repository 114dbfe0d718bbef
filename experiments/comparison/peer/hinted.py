"""A CP-SAT model in which no variable can be made without its value in the hint.

CP-SAT takes a complete hint as its first solution. It has to search to complete a partial one,
and on a large shop it often fails to.
"""

from ortools.sat.python import cp_model


class HintedModel(cp_model.CpModel):
    def __init__(self):
        super().__init__()
        # The hinted, least and greatest value of each variable, by its index.
        self._known = {}
        # CP-SAT keeps a variable for the literal True.
        self.add_hint(self.new_constant(1), 1)

    def integer(self, domain, hinted):
        return self._hint(self.new_int_var_from_domain(domain, ""), hinted, domain)

    def boolean(self, hinted):
        return self._hint(self.new_bool_var(""), int(hinted), _BOOLEAN)

    def maximum(self, expressions):
        least, greatest = map(max, zip(*map(self.bounds, expressions), strict=True))
        hinted = max(map(self.hinted, expressions))
        largest = self.integer(cp_model.Domain(least, greatest), hinted)
        self.add_max_equality(largest, expressions)
        return largest

    def is_positive(self, expression):
        positive = self.boolean(self.hinted(expression) > 0)
        self.add(expression > 0).only_enforce_if(positive)
        self.add(expression <= 0).only_enforce_if(~positive)
        return positive

    def hinted(self, expression):
        offset, terms = self._terms(expression)
        return offset + sum(factor * hinted for factor, (hinted, _, _) in terms)

    def bounds(self, expression):
        """The least and the greatest value that an expression can have."""
        offset, terms = self._terms(expression)
        ends = [(factor * least, factor * greatest) for factor, (_, least, greatest) in terms]
        return offset + sum(map(min, ends)), offset + sum(map(max, ends))

    def _hint(self, variable, hinted, domain):
        self._known[variable.index] = hinted, domain.min(), domain.max()
        self.add_hint(variable, hinted)
        return variable

    def _terms(self, expression):
        if isinstance(expression, int):
            return expression, []
        flat = cp_model.FlatIntExpr(expression)
        known = (self._known[variable.index] for variable in flat.vars)
        return flat.offset, list(zip(flat.coeffs, known, strict=True))


_BOOLEAN = cp_model.Domain(0, 1)
