"""Every public table, with filters and paging."""

import io
from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi import Query as Described

from noisemon.analyses.registry import public_tables
from noisemon.errors import InputError
from noisemon.formats.output import write_csv, write_json
from noisemon.store.columns import Kind
from noisemon.store.query import Query, select
from noisemon.store.tables import Table
from noisemon.times import parse_time
from noisemon.web.access import TheProject
from noisemon.web.secrets import without_secrets

router = APIRouter(tags=["tables"])

_RESERVED = ("station", "start", "end", "order", "limit", "offset", "profile", "format")
_TYPES = {
    Kind.TEXT: "string",
    Kind.INTEGER: "integer",
    Kind.REAL: "number",
    Kind.BOOLEAN: "boolean",
    Kind.TIME: "string",
}


@router.get("", summary="The tables and their columns")
def tables() -> list[dict[str, Any]]:
    return [
        {"table": table.name, "summary": table.summary, "columns": table.shown}
        for table in public_tables().values()
    ]


def _route(table: Table) -> Callable[..., Response]:
    def rows(
        request: Request,
        project: TheProject,
        station: Annotated[str | None, Described(description="NET.STA")] = None,
        start: Annotated[str | None, Described(description="ISO 8601, UTC")] = None,
        end: Annotated[str | None, Described(description="ISO 8601, UTC")] = None,
        order: Annotated[str | None, Described(description="A column; -column descends")] = None,
        limit: Annotated[int | None, Described(ge=1, description="web.max_rows at most")] = None,
        offset: Annotated[int, Described(ge=0, le=2**62)] = 0,
        profile: str | None = None,
        style: Annotated[Literal["json", "csv"], Described(alias="format")] = "json",
    ) -> Response:
        most = project.settings.web.max_rows
        if (limit := limit or most) > most:
            raise InputError(f"limit {limit} is over web.max_rows ({most}); page with offset")
        equal = {k: v for k, v in request.query_params.items() if k not in _RESERVED}
        start_ns, end_ns = (parse_time(text) if text else None for text in (start, end))
        query = Query(station, start_ns, end_ns, equal, order, limit + 1, offset, profile)
        found, text, headers = select(project, table, query), io.StringIO(), {}
        if len(found) > limit:
            following = request.url.include_query_params(offset=offset + limit, limit=limit)
            headers["Link"] = f'<{following.path}?{following.query}>; rel="next"'
        shown = without_secrets(project, found[:limit])
        if style == "csv":
            write_csv(shown, table.shown, text)
        else:
            write_json(shown, text)
        media = "text/csv" if style == "csv" else "application/json"
        return Response(text.getvalue(), headers=headers, media_type=media)

    return rows


def _described(table: Table) -> dict[str, Any]:
    """OpenAPI for the filters by column, and for the rows."""
    kinds = {name: table.columns[name].kind for name in table.shown}
    plain = [name for name, kind in kinds.items() if kind is not Kind.JSON]
    columns: dict[str, Any] = {name: {} for name in kinds}
    for name in plain:
        columns[name] = {"type": [_TYPES[kinds[name]], "null"]}
        columns[name] |= {"format": "date-time"} if kinds[name] is Kind.TIME else {}
    filters = [
        {"name": name, "in": "query", "schema": {"type": _TYPES[kinds[name]]}}
        for name in plain
        if name not in _RESERVED
    ]
    schema = {"type": "array", "items": {"type": "object", "properties": columns}}
    reply = {
        "content": {"application/json": {"schema": schema}, "text/csv": {}},
        "headers": {"Link": {"description": "The next page, if any", "schema": {"type": "string"}}},
    }
    return {"parameters": filters, "responses": {"200": reply}}


for _table in public_tables().values():
    router.add_api_route(
        f"/{_table.name}",
        _route(_table),
        summary=_table.summary,
        operation_id=f"table_{_table.name}",
        openapi_extra=_described(_table),
    )
