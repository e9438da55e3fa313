"""What the web server offers: routes, tables, pages and metrics."""

from http import HTTPStatus

from prometheus_client.parser import text_string_to_metric_families

from tests.surface.command_line import names_after
from tests.surface.entries import requirement, resolved, schema_entries, value_text


def routes(openapi):
    """Every route and method, with its parameters and the fields of its body and reply."""
    for path, operations in sorted(openapi["paths"].items()):
        for method, operation in sorted(operations.items()):
            route = f"{method.upper()} {path}"
            yield route
            yield from _parameter_entries(route, operation, openapi)
            yield from _body_entries(route, operation, openapi)
            yield from _reply_entries(route, operation, openapi)


def _input_entries(route, part, schema, is_required, openapi):
    yield from schema_entries(f"{route}: {part}", schema, openapi)
    if "default" in schema:
        yield f"{route}: {part}: default {value_text(schema['default'])}"
    if is_required:
        yield requirement(route, part)


def _parameter_entries(route, operation, openapi):
    if operation.get("security"):
        yield requirement(route, "the token")
    for parameter in operation.get("parameters", ()):
        part = f"{parameter['in']} {parameter['name']}"
        is_required = parameter.get("required", False)
        yield from _input_entries(route, part, parameter["schema"], is_required, openapi)


def _body_entries(route, operation, openapi):
    body = operation.get("requestBody", {})
    if body.get("required"):
        yield requirement(route, "a body")
    for media_type, content in body.get("content", {}).items():
        yield f"{route}: accepts {media_type}"
        schema = _object_schema(content, openapi)
        for name, field in schema.get("properties", {}).items():
            is_required = name in schema.get("required", ())
            yield from _input_entries(route, f"body {name}", field, is_required, openapi)


def _reply_entries(route, operation, openapi):
    for status, reply in operation["responses"].items():
        if int(status) >= HTTPStatus.BAD_REQUEST:
            continue
        yield f"{route}: answers {status}"
        for media_type, content in reply.get("content", {}).items():
            yield f"{route}: answers in {media_type}"
            for name, field in _object_schema(content, openapi).get("properties", {}).items():
                yield from schema_entries(f"{route}: reply {name}", field, openapi)


def _object_schema(content, openapi):
    """The schema of a body. That of an optional body is the first alternative, before null."""
    schema = content.get("schema", {})
    alternatives = schema.get("anyOf", [schema])
    return resolved(alternatives[0], openapi)


def tables(client, openapi):
    """Every public table, with its columns and their types."""
    names = sorted(table["table"] for table in client.get("/api/v1").json())
    for name in names:
        yield f"table {name}"
        reply = openapi["paths"][f"/api/v1/{name}"]["get"]["responses"]["200"]
        rows = reply["content"]["application/json"]["schema"]
        for column, schema in resolved(rows["items"], openapi)["properties"].items():
            yield from schema_entries(f"table {name}: column {column}", schema, openapi)


def pages(client):
    """The pages that the dashboard offers in place of an unknown one, and that do open."""
    refusal = client.get("/no-such-page").json()["detail"]
    paths = ["/"] + [f"/{name}" for name in names_after("there are ", refusal)]
    return [f"page {path}" for path in paths if client.get(path).status_code == HTTPStatus.OK]


def metrics(client):
    """Every metric with its type, and the labels of its series."""
    families = text_string_to_metric_families(client.get("/metrics").text)
    for family in sorted(families, key=lambda family: family.name):
        yield f"metric {family.name}: {family.type}"
        for sample in family.samples:
            # One more label changes what a query matches, so the labels count as a whole.
            labels = ", ".join(sorted(sample.labels))
            yield f"metric {family.name}: series {sample.name}{{{labels}}}"
