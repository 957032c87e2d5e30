from rest_framework.routers import SimpleRouter

from apps.steps.api.views import DeployedViewSet, SectionsViewSet

router = SimpleRouter()
router.register("step-programs/runs", DeployedViewSet, "deployed-step-program")
router.register("step-programs", SectionsViewSet, "step-program")

urlpatterns = router.urls
