"""The neighbourhoods of Bräsel et al. (2006) on an order of operations, for classic shops."""
