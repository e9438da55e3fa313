"""The systemd units and monitoring files, fitted to this installation."""

import re
import sysconfig
from collections.abc import Iterator
from pathlib import Path

import noisemon
from noisemon.errors import InputError
from noisemon.settings.web import WebSettings
from noisemon.store.project import Project

_FOLDERS = ("systemd", "services")
_LOOPBACK_OF_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _source() -> Path:
    """A wheel carries the files inside the package, and a checkout has them beside it."""
    package = Path(noisemon.__file__).parent
    return package / "deploy" if (package / "deploy").is_dir() else package.parent


def _plain(path: Path | str) -> str:
    """These characters mean something to systemd, even within quotes."""
    if re.search(r'["%$\\:\n]', str(path)):
        raise InputError(f'{path}: a unit cannot name a path with any of " % $ \\ : in it')
    return str(path)


def _changes(project: Project | None, user: str) -> dict[str, str]:
    """What the shipped files say, and what this installation needs in its place."""
    if not re.fullmatch(r"[A-Za-z_][\w.-]*", user, re.ASCII):
        raise InputError(f"--user {user!r} is not the name of an account")
    changes = {"/opt/noisemon/bin": _plain(_scripts()), "User=noisemon": f"User={user}"}
    if project:
        changes["/var/lib/noisemon"] = _plain(project.root)
        if project.settings.web.port:
            changes["127.0.0.1:8750"] = _local_address(project.settings.web)
        if not project.settings.seedlink.servers:
            changes["Wants=noisemon-ingest.service\n"] = ""
    return changes


def _local_address(web: WebSettings) -> str:
    """Where Prometheus on this machine finds the server."""
    host = _LOOPBACK_OF_ANY.get(web.host, web.host)
    is_ipv6 = ":" in host
    return f"[{host}]:{web.port}" if is_ipv6 else f"{host}:{web.port}"


def _scripts() -> str:
    """Where the `noisemon` command of this Python is: in its environment, or else the user's."""
    own = sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("prefix"))
    users = sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user"))
    only_the_users = Path(users, "noisemon").exists() and not Path(own, "noisemon").exists()
    return users if only_the_users else own


def _fitted_files(changes: dict[str, str]) -> Iterator[tuple[Path, str]]:
    """Each file's relative path and its text. One pass keeps a change from changing another."""
    source = _source()
    pattern = re.compile("|".join(map(re.escape, changes)))
    for folder in _FOLDERS:
        for path in sorted((source / folder).rglob("*")):
            if path.is_file():
                text = pattern.sub(lambda found: changes[found[0]], path.read_text("utf-8"))
                yield path.relative_to(source), text


def write_deployment(out: Path, project: Project | None, user: str, force: bool) -> list[Path]:
    """Files that differ from what would be written may have been edited, so they need `force`."""
    texts = {out / path: text for path, text in _fitted_files(_changes(project, user))}
    for path, text in texts.items():
        if not force and path.exists() and path.read_bytes() != text.encode():
            raise InputError(f"{path} exists and differs; --force replaces it")
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    return list(texts)
