"""The shop: instance, features, objectives, verifier and bounds."""
