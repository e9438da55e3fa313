"""Who may do what, and the dependencies that routes declare."""

import base64
import binascii
import hmac
import ipaddress
import os
import secrets
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from noisemon.errors import InputError
from noisemon.store.project import Project
from noisemon.text import read_text


def is_loopback(host: str) -> bool:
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
    path = project.resolve(web.token_file) if web.token_file else project.state / "token"
    if not web.token_file and not (path.exists() and path.stat().st_size):
        path.parent.mkdir(parents=True, exist_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(secrets.token_urlsafe(24) + "\n")
    if not (token := read_text(path, 2**20).strip()):
        raise InputError(f"web.token_file: {path} is empty")
    return token


def is_token(offered: str, token: str) -> bool:
    return hmac.compare_digest(offered.encode(), token.encode())


def may_read(authorization: str, token: str) -> bool:
    """A browser gives the token as the password of Basic authentication."""
    scheme, _, offered = authorization.partition(" ")
    if scheme.lower() == "basic":
        try:
            offered = base64.b64decode(offered).decode().partition(":")[2]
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
            401,
            "a change needs the header `Authorization: Bearer TOKEN`; `noisemon token` prints it",
            {"WWW-Authenticate": "Bearer"},
        )


TheProject = Annotated[Project, Depends(_project)]
"""The type of a route's argument that receives the project."""

NEEDS_TOKEN = Depends(_require_token)
"""For the `dependencies` of every route that changes something."""
