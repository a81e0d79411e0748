"""The public repository that the book is built from, if any, and the buttons that lead to it."""

import html
import json
import os
import re
import subprocess
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

from drought_lib.locations import PACKAGE

# The workflow keeps copies of the notebooks on this branch, with the address filled in.
COLAB_BRANCH = "colab"
_COLAB = "https://colab.research.google.com"
# Whatever stands before the host may hold a password, and is dropped.
_REMOTE = re.compile(
    r"(?:\w+://)?(?:[^/]*@)?(github\.com|gitlab\.com)(?::\d+(?=/))?[:/]"
    r"([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


@dataclass(frozen=True)
class Repository:
    """A repository's web address and the branch, tag or commit that was built."""

    url: str
    branch: str
    has_colab_branch: bool = field(default=False, compare=False)

    @property
    def address(self) -> str:
        """What pip installs the library from, after ``git+``."""
        return f"{self.url}@{self.branch}"

    def configure(self, config: dict) -> None:
        """Add the repository, Binder and Colab buttons to a Jupyter Book configuration."""
        config["repository"] = {"url": self.url, "branch": self.branch}
        config["html"] |= {"use_repository_button": True, "use_issues_button": True}
        buttons = {"notebook_interface": "jupyterlab", "binderhub_url": "https://mybinder.org"}
        if self.url.startswith("https://github.com/"):
            buttons["colab_url"] = _COLAB
            address = html.escape(self.address)
            advice = f"<p>If Colab asks for an address, paste <code>{address}</code></p>"
            config["html"]["extra_footer"] = config["html"].get("extra_footer", "") + advice
        config["launch_buttons"] = buttons

    def with_colab_button(self, page: str) -> str:
        """A page whose Colab button leads to the Colab branch, if there is one.

        The theme has one branch for all its buttons.
        """
        start = f"{_COLAB}/github/{self.url.removeprefix('https://github.com/')}/blob"
        branch = COLAB_BRANCH if self.has_colab_branch else self.branch
        return page.replace(f"{start}/{self.branch}/", f"{start}/{branch}/")


def find_repository(sources: Path) -> Repository | None:
    """The repository that GitHub Actions checked out here, or else the clone's ``origin``.

    For the sources inside an installed package, it is the one that pip installed it from.
    """
    named = os.environ.get("GITHUB_REPOSITORY")
    workspace = Path(os.environ.get("GITHUB_WORKSPACE", sources))
    in_workflow = bool(named) and workspace.resolve() == sources.resolve()
    if in_workflow:
        remote = f"{os.environ.get('GITHUB_SERVER_URL', 'https://github.com')}/{named}"
        branch = os.environ.get("GITHUB_REF_NAME", "")
    elif sources.parent == PACKAGE:
        remote, branch = _installed_from()
    else:
        remote = _git(sources, "config", "--get", "remote.origin.url")
        branch = _git(sources, "branch", "--show-current") or _git(sources, "rev-parse", "HEAD")
    if public := _REMOTE.fullmatch(remote):
        return Repository(f"https://{public[1]}/{public[2]}", branch or "HEAD", in_workflow)
    return None


def _installed_from() -> tuple[str, str]:
    """The address and commit that pip has on record (PEP 610)."""
    record = metadata.distribution("forecasting-drought").read_text("direct_url.json")
    origin = json.loads(record or "{}")
    return origin.get("url", ""), origin.get("vcs_info", {}).get("commit_id", "")


def _git(sources: Path, *arguments: str) -> str:
    # Naming the folder keeps git from climbing to a repository that merely holds the package.
    command = ["git", "--git-dir", str(sources / ".git"), *arguments]
    try:
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""
