"""What `trace` found: on the screen, in JSON and as a page."""
