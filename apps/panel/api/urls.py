from rest_framework.routers import SimpleRouter

from apps.panel.api.views import LanguageViewSet, PanelViewSet, WatchTableViewSet

router = SimpleRouter()
router.register("controllers", PanelViewSet, "panel")
router.register("watch-tables", WatchTableViewSet, "watch-table")
router.register("st", LanguageViewSet, "st")

urlpatterns = router.urls
