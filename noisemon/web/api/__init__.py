"""The routes under /api/v1. Each module may have a FastAPI `router`.

A module that names an `ANALYSIS` is offered only while the product has that analysis.
"""
