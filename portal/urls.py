from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path

from apps.languages.views import texts
from portal import celery, monitoring  # noqa: F401  Importing `celery` lets views queue jobs.

urlpatterns = [
    *(
        path("api/v1/", include(f"{app}.api.urls"))
        for app in settings.PHASELINE_APPS
        if find_spec(f"{app}.api")
    ),
    path("languages/<slug:language>.json", texts),
    path("healthz", monitoring.healthz),
    path("metrics", monitoring.metrics),
    path("", include("portal.pages")),
]
