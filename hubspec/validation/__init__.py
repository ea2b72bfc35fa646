"""A publication and evidence, to a verdict with its findings and their causes."""
