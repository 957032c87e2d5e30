"""The pages outside the API: the front end, and the API's own reference."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound, JsonResponse
from django.templatetags.static import static
from django.urls import path, re_path
from django.utils.html import format_html
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt, ensure_csrf_cookie
from django.views.decorators.http import require_safe
from drf_spectacular.views import SpectacularAPIView
from rest_framework.permissions import IsAuthenticated

SWAGGER = "drf_spectacular_sidecar/swagger-ui-dist/"

NO_BUNDLE = """<!doctype html><html lang="en"><title>Phaseline</title>
<h1>The front end is not built</h1>
<p>The API is running. In a checkout, run <code>npm ci &amp;&amp; npm run build</code> in
<code>frontend/</code> and start Phaseline again.</p></html>"""

REFERENCE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Phaseline API</title>
<link rel="icon" href="/favicon.svg"><link rel="stylesheet" href="{}">
<div id="reference"></div><script src="{}"></script><script src="/api-reference.js"></script></html>"""


@require_safe
@never_cache
@ensure_csrf_cookie
def front_end(request: HttpRequest) -> HttpResponse:
    """The same page for every address: the browser routes from there."""
    try:
        page = (settings.BUNDLE_DIR / "index.html").read_text(encoding="utf-8")
    except FileNotFoundError:
        return HttpResponse(NO_BUNDLE, status=503)
    return HttpResponse(page.replace("STYLE_NONCE", str(getattr(request, "csp_nonce", ""))))


@require_safe
def api_reference(request: HttpRequest) -> HttpResponse:
    """An empty frame: what it shows is the schema, which needs a sign-in."""
    files = static(SWAGGER + "swagger-ui.css"), static(SWAGGER + "swagger-ui-bundle.js")
    return HttpResponse(format_html(REFERENCE, *files))


@csrf_exempt
def no_route(request: HttpRequest) -> HttpResponse:
    detail = "The API has no such route. Routes end with a slash; /api/docs/ lists them."
    problem = {"type": "about:blank", "title": "Not found", "status": 404, "detail": detail}
    return JsonResponse(problem, status=404, content_type="application/problem+json")


def no_file(request: HttpRequest) -> HttpResponse:
    """A script of an earlier release must fail as missing, not arrive as HTML."""
    return HttpResponseNotFound()


class Schema(SpectacularAPIView):
    permission_classes = (IsAuthenticated,)
    # JSON unless YAML is asked for.
    renderer_classes = SpectacularAPIView.renderer_classes[::-1]


urlpatterns = [
    path("api/v1/schema/", Schema.as_view()),
    path("api/docs/", api_reference),
    re_path(r"^api(?:/|$)", no_route),
    re_path(r"^(?:assets|static)/", no_file),
    re_path(r"", front_end),
]
