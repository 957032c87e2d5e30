from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase, JsonResponse

from apps.accounts.api.errors import MEDIA_TYPE, problem_body

DETAILS = {
    404: ("not-found", "There is no such route. Routes end in a slash; /api/v1/schema/ lists them."),
    500: ("fault", "Phaseline met a fault of its own. The server's log has the details."),
}


def api_problems(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """Errors that arise outside a view, such as an unknown path, are problems too."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if not request.path.startswith("/api/"):
            return response
        status = response.status_code
        if status >= 400 and "json" not in response.get("Content-Type", ""):
            code, detail = DETAILS.get(status, ("refused", response.reason_phrase))
            response = JsonResponse(
                problem_body(status, detail, code), status=status, content_type=MEDIA_TYPE
            )
        if status == 401:
            # A new password gives the browser a new cookie, which the answer to a request that was still
            # under way with the old one must not delete.
            response.cookies.pop(settings.SESSION_COOKIE_NAME, None)
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware
