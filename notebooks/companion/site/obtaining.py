"""How a reader of the site gets the repository: from GitHub, or else from the site itself."""

import shlex
from pathlib import Path

from companion.site.github import DEFAULT_BRANCH, GITHUB, Repository, git

PLACE = "<!-- The build says here where to get a copy. -->"  # in book/rerunning.md
ARCHIVE = "gct.zip"
FROM_GITHUB = """Otherwise, clone it from [GitHub]({address}):

```bash
{command}
cd gct
```"""
FROM_THE_SITE = f"""Otherwise, download <a href="../{ARCHIVE}">{ARCHIVE}</a> and unpack it.
It holds the folder `gct`, as last committed when this site was built, without its history."""
FROM_NOWHERE = """Otherwise, ask whoever gave you this site for that folder: it was built
from a copy that records no address."""


def _pack(clone: Path, archive: Path) -> bool:
    """Pack the last commit, if there is one. Untracked files, such as data, stay out."""
    if not (clone / ".git").exists() or not git(clone, "rev-parse", "--verify", "HEAD"):
        return False
    archive.parent.mkdir(parents=True, exist_ok=True)
    git(clone, "archive", "--prefix=gct/", f"--output={archive}", "HEAD")
    return archive.is_file()


def offer_repository(clone: Path, repository: Repository | None, site: Path) -> str:
    """Return directions in Markdown. Put an archive into the site if they need one."""
    (site / ARCHIVE).unlink(missing_ok=True)  # left by an earlier build
    if repository is None:
        return FROM_THE_SITE if _pack(clone, site / ARCHIVE) else FROM_NOWHERE
    address = f"{GITHUB}/{repository.name}"
    branch = [] if repository.branch == DEFAULT_BRANCH else ["--branch", repository.branch]
    command = shlex.join(["git", "clone", *branch, f"{address}.git", "gct"])
    return FROM_GITHUB.format(address=address, command=command)
