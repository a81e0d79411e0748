"""The cell that installs the library on Google Colab, and the address that it installs from.

A stored notebook cannot know which repository will hold it, so its cell asks. Every copy that
the library writes has the address filled in, if there is one.
"""

from nbformat import NotebookNode

from drought_lib.build.chapters import tagged
from drought_lib.build.repository import Repository

TAG = "colab"
_BLANK = 'address = ""'


def with_address(notebook: NotebookNode, repository: Repository | None) -> NotebookNode:
    """The notebook, changed so that it installs from the repository without asking."""
    for cell in notebook.cells:
        if repository and tagged(cell, TAG):
            cell.source = cell.source.replace(_BLANK, f"address = {repository.address!r}")
    return notebook
