"""See the clusters in a numeric table too big to plot, using every row.

The public surface is the command line, the REST routes and the stored formats. The modules of this
package are internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
