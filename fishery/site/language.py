"""The active language, and changing it from within a form so that nothing typed is lost."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from models_core import Problem, Text


def localized(text: Text | Problem) -> str:
    """One of the core's bilingual texts or problems, in the active language."""
    return text.into(translation.get_language())


def switch(request: HttpRequest) -> str | None:
    """Activate and return the language whose button posted the form. None if another button did."""
    language = request.POST.get("language", "")
    if language not in dict(settings.LANGUAGES):
        return None
    translation.activate(language)
    return language


def remember(response: HttpResponse, language: str | None) -> HttpResponse:
    """The response, with a cookie for the language if there is one."""
    if language:
        age = settings.LANGUAGE_COOKIE_AGE
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, max_age=age, samesite="Lax")
    return response
