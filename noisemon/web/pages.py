"""Every page of the dashboard."""

from functools import cache

from noisemon.analyses.registry import analysis_pages
from noisemon.views.page import Page
from noisemon.web.system_page import SYSTEM_PAGE


@cache
def all_pages() -> dict[str, Page]:
    """By name, in the order of the navigation."""
    return {page.name: page for page in [*analysis_pages(), SYSTEM_PAGE]}
