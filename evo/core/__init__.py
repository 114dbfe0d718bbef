"""The protocols that built-in parts and plug-ins implement, and what they are handed."""
