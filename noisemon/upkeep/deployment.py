"""The systemd units and monitoring files, fitted to this installation."""

import re
import sysconfig
from pathlib import Path

import noisemon
from noisemon.errors import InputError
from noisemon.store.project import Project

_FOLDERS = ("systemd", "services")


def _source() -> Path:
    """A wheel carries the files inside the package, and a checkout has them beside it."""
    package = Path(noisemon.__file__).parent
    return package / "deploy" if (package / "deploy").is_dir() else package.parent


def _plain(path: Path | str) -> str:
    if re.search(r'["%$\\:\n]', str(path)):
        raise InputError(f'{path}: a unit cannot name a path with any of " % $ \\ : in it')
    return str(path)


def _changes(project: Project | None, user: str) -> dict[str, str]:
    if not re.fullmatch(r"[A-Za-z_][\w.-]*", user, re.ASCII):
        raise InputError(f"--user {user!r} is not the name of an account")
    changes = {"/opt/noisemon/bin": _plain(_scripts()), "User=noisemon": f"User={user}"}
    if project:
        web = project.settings.web
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(web.host, web.host)
        changes["/var/lib/noisemon"] = _plain(project.root)
        if web.port:
            changes["127.0.0.1:8750"] = (
                f"[{host}]:{web.port}" if ":" in host else f"{host}:{web.port}"
            )
        if not project.settings.seedlink.servers:
            changes["Wants=noisemon-ingest.service\n"] = ""
    return changes


def _scripts() -> str:
    """Where the `noisemon` command of this Python is: in its environment, or else the user's."""
    own, user = (
        sysconfig.get_path("scripts", sysconfig.get_preferred_scheme(s)) for s in ("prefix", "user")
    )
    return user if Path(user, "noisemon").exists() and not Path(own, "noisemon").exists() else own


def write_deployment(out: Path, project: Project | None, user: str, force: bool) -> list[Path]:
    """Files that differ from what would be written may have been edited, so they need `force`."""
    source, changes = _source(), _changes(project, user)
    pattern = re.compile("|".join(map(re.escape, changes)))
    texts = {
        out / path.relative_to(source): pattern.sub(
            lambda m: changes[m[0]], path.read_text("utf-8")
        )
        for folder in _FOLDERS
        for path in sorted((source / folder).rglob("*"))
        if path.is_file()
    }
    for path, text in texts.items():
        if not force and path.exists() and path.read_bytes() != text.encode():
            raise InputError(f"{path} exists and differs; --force replaces it")
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    return list(texts)
