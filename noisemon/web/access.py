"""Who may do what, and the dependencies that routes declare."""

import base64
import binascii
import hmac
import ipaddress
import os
import secrets
import stat
from http import HTTPStatus
from pathlib import Path
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from noisemon.errors import InputError
from noisemon.store.project import Project
from noisemon.text import read_text

TOKEN_BYTES = 24
"""192 random bits, which are 32 letters to type."""

MAX_TOKEN_FILE_BYTES = 2**20
"""A larger file is not a token, but some other file named by mistake."""


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach the address."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def reading_needs_token(project: Project) -> bool:
    """Refuses settings that would open the server to others without the operator saying how."""
    web = project.settings.web
    guarded = not (is_loopback(web.host) or web.public)
    if guarded and not (web.token or web.token_file):
        raise InputError(
            f"web.host {web.host!r} is not loopback, so it needs a token: set web.token or "
            "web.token_file, or let anyone read with web.public = true"
        )
    return guarded


def project_token(project: Project) -> str:
    """The configured token, or else one that is made once and that only its owner can read."""
    web = project.settings.web
    if web.token:
        return web.token.get_secret_value()
    if web.token_file:
        path = project.resolve(web.token_file)
    else:
        path = project.state / "token"
        _make_token_if_missing(path)
    token = read_text(path, MAX_TOKEN_FILE_BYTES).strip()
    if not token:
        raise InputError(f"web.token_file: {path} is empty")
    return token


def _make_token_if_missing(path: Path) -> None:
    """An empty file counts as missing, since a crash or a full disk may have left it so."""
    if path.exists() and path.stat().st_size:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    only_its_owner = stat.S_IRUSR | stat.S_IWUSR
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, only_its_owner), "w") as file:
        file.write(secrets.token_urlsafe(TOKEN_BYTES) + "\n")


def is_token(offered: str, token: str) -> bool:
    """The comparison takes constant time, so that timing gives nothing away."""
    return hmac.compare_digest(offered.encode(), token.encode())


def may_read(authorization: str, token: str) -> bool:
    """A browser gives the token as the password of Basic authentication."""
    scheme, _, offered = authorization.partition(" ")
    if scheme.lower() == "basic":
        try:
            _, _, offered = base64.b64decode(offered).decode().partition(":")
        except (binascii.Error, ValueError):
            return False
    return is_token(offered.strip(), token)


async def _project(request: Request) -> Project:
    project: Project = request.app.state.project
    return project


async def _require_token(
    request: Request,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> None:
    """Only a bearer token will do, since a browser adds Basic credentials to any site's request."""
    if given is None or not is_token(given.credentials, request.app.state.token):
        raise HTTPException(
            HTTPStatus.UNAUTHORIZED,
            "a change needs the header `Authorization: Bearer TOKEN`; `noisemon token` prints it",
            {"WWW-Authenticate": "Bearer"},
        )


TheProject = Annotated[Project, Depends(_project)]
"""The type of a route's argument that receives the project."""

NEEDS_TOKEN = Depends(_require_token)
"""For the `dependencies` of every route that changes something."""
