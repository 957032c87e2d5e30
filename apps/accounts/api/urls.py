from django.urls import path

from apps.accounts.api.session import SessionView

urlpatterns = [path("session/", SessionView.as_view())]
