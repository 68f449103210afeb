"""From files, rdflib graphs and triples to a ``Graph``, and back to files.

A file becomes UTF-8 (``source``), gets a format (``formats``), and is parsed into
batches of term texts, which ``merge`` numbers. A caller that has already read a file, perhaps
standard input, passes ``Text(content, path)``.
"""
