"""What only the book needs: the paper's protocol, the figure layouts and the build.

This is not part of the installed package, and it changes with the book.
"""
