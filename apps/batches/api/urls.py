from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.batches.api import functions, setup
from apps.batches.api.views import BatchViewSet

router = SimpleRouter()
router.register("batches", BatchViewSet, "batch")
router.register("reaction-actions", setup.ActionViewSet, "reaction-action")

urlpatterns = [
    *router.urls,
    path("batch-settings/", setup.SettingsView.as_view()),
    path("recipe-functions/", functions.FunctionView.as_view()),
    path("recipe-selection/", functions.SelectView.as_view()),
    path("recipe-selection/export/", functions.ExportView.as_view()),
]
for form in ("pdf", "json"):
    urlpatterns += [
        path(f"recipes/<int:pk>/report.{form}", functions.MasterReportView.as_view(form=form)),
        path(f"batches/<int:pk>/recipe.{form}", functions.BatchReportView.as_view(form=form)),
        path(f"recipe-selection/report.{form}", functions.SelectedReportView.as_view(form=form)),
    ]
