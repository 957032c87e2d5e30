from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.accounts.api import people, session
from apps.accounts.api.saved_filters import SavedFilterViewSet

router = SimpleRouter()
router.register("accounts", people.AccountViewSet)
router.register("tokens", people.TokenViewSet)
router.register("saved-filters", SavedFilterViewSet)

urlpatterns = [
    path("session/", session.SessionView.as_view()),
    path("session/activity/", session.ActivityView.as_view()),
    path("session/lock/", session.LockView.as_view()),
    path("session/guest/", session.GuestView.as_view()),
    path("session/password/", session.PasswordView.as_view()),
    path("session/second-factor/", session.SecondFactorView.as_view()),
    path("sso/", session.SsoView.as_view()),
    path("sso/start/", session.SsoStartView.as_view()),
    path("sso/callback/", session.SsoCallbackView.as_view()),
    path("rights/", people.RightsView.as_view()),
    path("policy/", people.PolicyView.as_view()),
    *router.urls,
]
