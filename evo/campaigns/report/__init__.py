"""What the report of a campaign or sweep says. `evo.reports` draws it."""
