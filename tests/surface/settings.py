"""What noisemon.toml accepts, and the names that profiles give to their stores."""

from noisemon.settings import Settings
from tests.surface.entries import requirement, resolved, schema_entries, value_text

# A fingerprint leaves defaults out, so only a profile that departs from all of them shows that
# each setting still enters it in the same form.
_UNUSUAL_PROFILE = {
    "sampling_rate_hz": 5,
    "band_s": [1, 20],
    "window_s": 900,
    "overlap": 0.25,
    "slot_s": 1800,
    "max_lag_s": 120,
    "components": "ZNE",
    "normalisation": "one-bit",
    "whiten": False,
    "velocity_km_s": [1, 4],
    "bands_s": [[1, 5], [5, 20]],
}


def settings():
    """Every setting with its type, limits, choices and default, and then the fingerprints."""
    document = Settings.model_json_schema()
    defaults = Settings().model_dump(mode="json")
    for title, schema in document["properties"].items():
        if title == "profiles":
            profile_schema = schema["additionalProperties"]
            profile_defaults = defaults["profiles"]["main"]
            yield from _section_entries("profiles.main", profile_schema, profile_defaults, document)
        else:
            yield from _section_entries(title, schema, defaults[title], document)
    yield f"fingerprint of the default profile: {Settings().profiles['main'].fingerprint}"
    unusual = Settings.model_validate({"profiles": {"main": _UNUSUAL_PROFILE}})
    yield f"fingerprint of a profile without defaults: {unusual.profiles['main'].fingerprint}"


def _section_entries(title, schema, defaults, document):
    schema = resolved(schema, document)
    yield f"[{title}]"
    for name, field in schema["properties"].items():
        yield from schema_entries(f"{title}.{name}", field, document)
        if name in schema.get("required", ()):
            yield requirement(f"[{title}]", name)
        else:
            yield f"{title}.{name}: default {value_text(defaults[name])}"
