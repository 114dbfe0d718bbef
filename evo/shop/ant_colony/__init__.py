"""The beam ant colony of Bräsel et al. (2006)."""
