"""The pages outside the API: the front end, and the API's own reference."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
