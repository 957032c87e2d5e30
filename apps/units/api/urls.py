from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.units.api import equipment, server, stations

router = SimpleRouter()
router.register("areas", equipment.AreaViewSet, "area")
router.register("plant/controllers", equipment.PlantControllerViewSet, "plant-controller")
router.register("stations", stations.StationViewSet, "station")
router.register("tags", equipment.TagViewSet, "tag")
router.register("unit-classes", equipment.UnitClassViewSet, "unit-class")
router.register("units", equipment.UnitViewSet, "unit")

urlpatterns = [
    *router.urls,
    path("stations/<int:pk>/tags.csv", stations.StationViewSet.as_view({"get": "export"})),
    path("plant/opcua-server/", server.ServerView.as_view()),
    path("plant/", equipment.PlantView.as_view()),
    path("plant/choices/", equipment.ChoicesView.as_view()),
    path("plant/certificate/", stations.IdentityView.as_view()),
    path("plant/certificate.der", stations.IdentityFileView.as_view()),
]
