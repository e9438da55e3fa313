"""The routes under /api/v1. Each module may have a FastAPI `router`."""
