from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.units.api import equipment, stations

router = SimpleRouter()
router.register("areas", equipment.AreaViewSet, "area")
router.register("plant/controllers", equipment.PlantControllerViewSet, "plant-controller")
router.register("stations", stations.StationViewSet, "station")
router.register("tags", equipment.TagViewSet, "tag")
router.register("unit-classes", equipment.UnitClassViewSet, "unit-class")
router.register("units", equipment.UnitViewSet, "unit")

urlpatterns = [
    *router.urls,
    path("plant/", equipment.PlantView.as_view()),
    path("plant/choices/", equipment.ChoicesView.as_view()),
    path("plant/certificate/", stations.IdentityView.as_view()),
    path("plant/certificate.der", stations.IdentityFileView.as_view()),
]
