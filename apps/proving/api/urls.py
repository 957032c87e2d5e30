from django.urls import path

from apps.proving.api import views

urlpatterns = [
    path("simulations/", views.SimulationView.as_view()),
    path("runs/<int:pk>/moment/", views.MomentView.as_view()),
    path("documents/<int:pk>/tests/", views.TestsView.as_view()),
    path("documents/<int:pk>/tests/run/", views.RerunView.as_view()),
    path("documents/<int:pk>/tests/<int:test>/", views.OneTestView.as_view()),
    path("test-policies/", views.DemandsView.as_view()),
]
