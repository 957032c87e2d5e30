from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path

urlpatterns = [
    *(
        path("api/v1/", include(f"{app}.api.urls"))
        for app in settings.PHASELINE_APPS
        if find_spec(f"{app}.api")
    ),
    path("", include("portal.pages")),
]
