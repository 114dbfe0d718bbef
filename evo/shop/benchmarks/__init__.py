"""Instance generators and reference values."""
