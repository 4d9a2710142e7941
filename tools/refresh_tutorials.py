"""Run the tutorials, and store their output in them: refresh_tutorials.py [NOTEBOOK ...]."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

TUTORIALS = sorted((Path(__file__).resolve().parents[1] / "docs" / "tutorials").glob("*.ipynb"))
# In seconds, for one cell. Only a hang takes this long, even while Firedrake compiles its forms.
_HANG = 900


def executed(path: Path, folder: Path) -> nbformat.NotebookNode:
    """Run a notebook in a new kernel of this interpreter. A cell that fails raises an error.

    Args:
        path: The notebook, which is left as it is.
        folder: The kernel's working directory.

    Returns:
        The notebook with its new output.
    """
    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as private:
        manager = AsyncKernelManager(
            # With no folder to search, "python3" is this interpreter, never the user's kernel.
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            kernel_name="python3",
            transport="ipc",
            connection_file=str(Path(private, "kernel.json")),
        )
        client = NotebookClient(
            notebook, km=manager, timeout=_HANG, record_timing=False, coalesce_streams=True
        )
        # The user's IPython profile could change the output, and would record the cells.
        environment = os.environ | {"IPYTHONDIR": private}
        client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
    _drop_plain_copies(notebook)
    return notebook


def _drop_plain_copies(notebook: nbformat.NotebookNode) -> None:
    """Keep only the HTML of an output that has it. The text of `Results` is long, and has times."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "text/html" in output.get("data", {}):
                output.data.pop("text/plain", None)


def refresh(path: Path) -> None:
    """Replace a notebook's output. If a cell fails, the file stays as it was.

    Args:
        path: The notebook.
    """
    nbformat.write(executed(path, path.parent), path)
    print(f"Refreshed {path.name}")


if __name__ == "__main__":
    for notebook_path in [Path(name) for name in sys.argv[1:]] or TUTORIALS:
        refresh(notebook_path)
