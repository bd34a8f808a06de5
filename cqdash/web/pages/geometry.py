from ..visit import Page, Visit


def page(visit: Visit) -> Page:
    return Page(None)
