"""A page as plain blocks, and the templates that set it as Markdown, HTML or Word."""
