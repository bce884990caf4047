"""Files as people save them: pools, quotes and histories in, reports out."""
