"""Results, as text, JSON, HTML, Excel and CSV. No other package formats anything."""
