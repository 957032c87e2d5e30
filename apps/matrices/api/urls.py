from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.matrices.api.views import MergeView, ReportCsvView, ReportPdfView, ReportViewSet

router = SimpleRouter()
router.register("unit-sequences/reports", ReportViewSet, "unit-report")

urlpatterns = [
    *router.urls,
    path("unit-sequences/reports/<int:pk>/report.csv", ReportCsvView.as_view()),
    path("unit-sequences/reports/<int:pk>/report.pdf", ReportPdfView.as_view()),
    path("unit-sequences/merge/", MergeView.as_view()),
]
