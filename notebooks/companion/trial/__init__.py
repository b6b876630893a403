"""The trial: which transfer works on a reader's own two instruments, and how sure that is."""
