from threading import Barrier, BrokenBarrierError

import pytest

from apps.accounts.problems import Conflict, Stale
from apps.recipes import services
from apps.recipes.models import Decision, Policy, Version
from apps.recipes.services import approval
from apps.units.services import ensure_controller, import_plant
from tests.documents import builders
from tests.races.test_hosting import at_once

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def draft(actor):
    engineer = actor("engineer")
    import_plant(engineer, ensure_controller(engineer, "Cell"), builders.plant())
    return services.create_draft(engineer, builders.recipe(layout={"zoom": 1e22, "b": 1.0, "a": 2}))


@pytest.fixture
def two_sign_the_first_step(draft, actor, signing, monkeypatch):
    steps = [{"name": name, "signers": [], "role": "", "count": 1} for name in ("Production", "Quality")]
    Policy.objects.create(kind="recipe", steps=steps)
    services.submit(actor("engineer"), draft)
    signings = [signing("approver", name) for name in ("one", "other")]
    both_have_checked, sign = Barrier(2), approval.sign

    def sign_late(*arguments, **options):
        # Each waits here for the other, who only gets this far if nothing locks the version.
        try:
            both_have_checked.wait(patience[0])
        except BrokenBarrierError:
            both_have_checked.abort()
        return sign(*arguments, **options)

    def approve(number):
        try:
            services.approve(signings[number].signer, Version.objects.get(), signings[number], step=0)
        except Conflict as refusal:
            return refusal.detail
        return "signed"

    def race(seconds):
        patience[0] = seconds
        return sorted(at_once(approve, 2))

    patience = [0]
    monkeypatch.setattr(approval, "sign", sign_late)
    return race


@pytest.mark.covers("REC-9", "REC-19")
def test_of_two_who_sign_one_step_at_once_one_is_refused(two_sign_the_first_step):
    assert two_sign_the_first_step(0.5) == ["The step that is open now is “Quality”.", "signed"]
    assert (Decision.objects.count(), Version.objects.get().status) == (1, "in_review")


def test_without_the_lock_both_would_sign(two_sign_the_first_step, monkeypatch):
    monkeypatch.setattr(approval, "lock", lambda version: None)
    assert two_sign_the_first_step(30) == ["signed", "signed"]


@pytest.mark.covers("BAT-108")
def test_of_saves_made_at_once_on_one_edition_one_succeeds(draft, actor):
    engineer = actor("engineer")

    def save(number):
        try:
            return services.save_draft(
                engineer, Version.objects.get(), builders.recipe(amount=number + 1), edition=1
            )
        except Stale:
            return None

    (winner,) = filter(None, at_once(save))
    assert Version.objects.get().content_hash == winner.content_hash


def test_postgresql_gives_the_content_back_exactly(draft):
    assert repr(Version.objects.get().content) == repr(draft.content)
