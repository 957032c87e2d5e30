from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.sequencer.api.hosting import ControllerViewSet, WorkerViewSet
from apps.sequencer.api.overview import FirstStepsView, UnitTileViewSet
from apps.sequencer.api.replay import ReplayView
from apps.sequencer.api.runs import CommandViewSet, RunViewSet

router = SimpleRouter()
router.register("runs", RunViewSet, "run")
router.register("commands", CommandViewSet, "command")
router.register("controllers", ControllerViewSet, "hosted-controller")
router.register("overview/units", UnitTileViewSet, "unit-tile")
router.register("workers", WorkerViewSet, "worker")

urlpatterns = [
    *router.urls,
    path("overview/first-steps/", FirstStepsView.as_view()),
    path("runs/<int:pk>/replay.json", ReplayView.as_view()),
    path("batches/<int:pk>/replay.json", ReplayView.as_view()),
]
