"""One module for each assessment format.

Each has `recognises(path, head)`, where `head` is a file's first bytes (empty for a folder), and
`read(path, settings)`, which gives a `Stock`.
"""
