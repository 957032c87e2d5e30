from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from apps.diagnostics.api import alarms, events, records
from apps.diagnostics.api.reports import ReportViewSet
from apps.diagnostics.api.trends import TrendViewSet

router = SimpleRouter()
router.register("events", events.EventViewSet)
router.register("event-categories", events.CategoryViewSet, "category")
router.register("records", records.RecordViewSet, "record")
router.register("reports", ReportViewSet)
router.register("trends", TrendViewSet)
router.register("alarms", alarms.AlarmViewSet)
router.register("limit-alarms", alarms.LimitAlarmViewSet)
router.register("destinations", alarms.DestinationViewSet)
router.register("deliveries", alarms.DeliveryViewSet)

urlpatterns = [*router.urls, re_path(r"^events/export\.(?P<form>csv|xlsx|pdf)$", events.ExportView.as_view())]
for runs in ("batches", "runs"):
    urlpatterns += [
        path(f"{runs}/<int:pk>/record.json", records.RecordView.as_view()),
        path(f"{runs}/<int:pk>/record.pdf", records.RecordFileView.as_view(form="pdf")),
        path(f"{runs}/<int:pk>/record.xml", records.RecordFileView.as_view(form="xml")),
    ]
