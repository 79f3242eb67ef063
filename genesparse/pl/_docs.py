"""Parameter descriptions that the plots share."""

from functools import partial

from .._docs import shared_docs

_SHARED = {
    "result": """
        adata
            Holds the result of a tool.
        key
            The result's key. `None` is the latest.
    """,
    "annotations": """
        annotations
            Columns of `obs` to show as bars. `None` takes up to three that group or measure the
            samples; `[]` takes none.
    """,
    "gene_symbols": """
        gene_symbols
            The column of `var` with the names to show. `None` shows `var_names`.
    """,
    "canvas": """
        ax
            Axes to draw in, or an empty figure to size and fill. `None` makes a new figure.
        show
            Show the figure, and return nothing. `None` does so unless `ax` or `save` is given.
        save
            A file for the figure. Its ending, such as `.pdf`, `.svg` or `.png`, sets the format.

        Returns
        -------
        The axes, unless the figure was shown.
    """,
}

plot_docs = partial(shared_docs, texts=_SHARED)
