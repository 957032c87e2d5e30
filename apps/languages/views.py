from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import conditional_page, require_safe

from apps.languages.catalogues import TRANSLATED, catalogue


@require_safe
@gzip_page
@conditional_page
@cache_control(no_cache=True)
def texts(request: HttpRequest, language: str) -> HttpResponse:
    """Open to all, like the bundle: a refused sign-in is told in the user's language too."""
    if language not in TRANSLATED:
        raise Http404
    return JsonResponse(catalogue(language), json_dumps_params={"ensure_ascii": False})
