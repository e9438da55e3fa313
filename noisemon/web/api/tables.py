"""Every public table, with filters and paging."""

import io
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi import Query as Described

from noisemon.analyses.registry import public_tables
from noisemon.errors import InputError
from noisemon.formats.output import write_csv, write_json
from noisemon.store.columns import HIGHEST_INTEGER, Kind
from noisemon.store.query import Query, Shown, select
from noisemon.store.tables import Table
from noisemon.times import parse_time
from noisemon.web.access import TheProject
from noisemon.web.secrets import without_secrets

router = APIRouter(tags=["tables"])

_RESERVED = ("station", "start", "end", "order", "limit", "offset", "profile", "format")
"""Any other query parameter names a column to filter by."""

_JSON_TYPES = {
    Kind.TEXT: "string",
    Kind.INTEGER: "integer",
    Kind.REAL: "number",
    Kind.BOOLEAN: "boolean",
    Kind.TIME: "string",
}


@router.get("", summary="The tables and their columns")
def tables() -> list[dict[str, Any]]:
    """Each is served at its name."""
    return [
        {"table": table.name, "summary": table.summary, "columns": table.shown}
        for table in public_tables().values()
    ]


def _route(table: Table[Any]) -> Callable[..., Response]:
    """The function that serves one table."""

    def rows(
        request: Request,
        project: TheProject,
        station: Annotated[str | None, Described(description="NET.STA")] = None,
        start: Annotated[str | None, Described(description="ISO 8601, UTC")] = None,
        end: Annotated[str | None, Described(description="ISO 8601, UTC")] = None,
        order: Annotated[str | None, Described(description="A column; -column descends")] = None,
        limit: Annotated[int | None, Described(ge=1, description="web.max_rows at most")] = None,
        offset: Annotated[int, Described(ge=0, le=HIGHEST_INTEGER)] = 0,
        profile: str | None = None,
        style: Annotated[Literal["json", "csv"], Described(alias="format")] = "json",
    ) -> Response:
        most = project.settings.web.max_rows
        limit = limit or most
        if limit > most:
            raise InputError(f"limit {limit} is over web.max_rows ({most}); page with offset")
        query = Query(
            station=station,
            start_ns=parse_time(start) if start else None,
            end_ns=parse_time(end) if end else None,
            equal={k: v for k, v in request.query_params.items() if k not in _RESERVED},
            order=order,
            limit=limit + 1,  # the one more tells whether there is a further page
            offset=offset,
            profile=profile,
        )
        found = select(project, table, query)
        response = _written(without_secrets(project, found[:limit]), table, style)
        if len(found) > limit:
            following = request.url.include_query_params(offset=offset + limit, limit=limit)
            response.headers["Link"] = f'<{following.path}?{following.query}>; rel="next"'
        return response

    return rows


def _written(rows: Sequence[Shown], table: Table[Any], style: str) -> Response:
    text = io.StringIO()
    if style == "csv":
        write_csv(rows, table.shown, text)
        return Response(text.getvalue(), media_type="text/csv")
    write_json(rows, text)
    return Response(text.getvalue(), media_type="application/json")


def _schema(kind: Kind) -> dict[str, Any]:
    """OpenAPI for one column. One of JSON may hold anything."""
    if kind is Kind.JSON:
        return {}
    schema: dict[str, Any] = {"type": [_JSON_TYPES[kind], "null"]}
    if kind is Kind.TIME:
        schema["format"] = "date-time"
    return schema


def _described(table: Table[Any]) -> dict[str, Any]:
    """OpenAPI for the filters by column, and for the rows."""
    kinds = {name: table.columns[name].kind for name in table.shown}
    columns = {name: _schema(kind) for name, kind in kinds.items()}
    filters = [
        {"name": name, "in": "query", "schema": {"type": _JSON_TYPES[kind]}}
        for name, kind in kinds.items()
        if kind is not Kind.JSON and name not in _RESERVED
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
