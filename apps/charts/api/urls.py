from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from apps.charts.api import views

router = SimpleRouter()
router.register("charts", views.ChartViewSet, "chart")

urlpatterns = [
    *router.urls,
    path("charts/messages/", views.MessageList.as_view()),
    re_path(r"^charts/messages/export\.(?P<form>csv|xlsx|pdf)$", views.MessageFile.as_view()),
    path("charts/cross-reference/", views.CrossReference.as_view()),
    path("charts/rewire/", views.Rewiring.as_view()),
    path("charts/inspect/", views.Inspection.as_view()),
    path("charts/versions/<int:pk>/printout.pdf", views.Printout.as_view()),
]
