from rest_framework.routers import SimpleRouter

from apps.batches.api.views import BatchViewSet

router = SimpleRouter()
router.register("batches", BatchViewSet, "batch")

urlpatterns = router.urls
