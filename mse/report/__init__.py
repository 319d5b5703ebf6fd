"""Sentences, tables, figures and the HTML page, all drawn from a result alone."""
