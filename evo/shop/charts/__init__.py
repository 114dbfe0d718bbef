"""A schedule for people to read: its tables, its Gantt chart and the page that has both."""
