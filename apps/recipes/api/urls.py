from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.recipes.api import files
from apps.recipes.api.configuration import ConfigurationView
from apps.recipes.api.mapping import RecipeViewSet
from apps.recipes.api.policies import PolicyViewSet
from apps.recipes.api.versions import DocumentViewSet

router = SimpleRouter()
router.register("documents", DocumentViewSet, "document")
router.register("recipes", RecipeViewSet, "recipe")
router.register("approval-policies", PolicyViewSet, "approval-policy")

urlpatterns = [
    path("configuration/", ConfigurationView.as_view()),
    path("formats/", files.FormatsView.as_view()),
    path("imports/", files.ImportView.as_view()),
    path("exports/", files.ExportView.as_view()),
    path("exports/preview/", files.ExportPreviewView.as_view()),
    *router.urls,
]
