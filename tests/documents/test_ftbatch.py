import pytest

from runtime.core.findings import errors
from runtime.engines.batch.model import Block, PhaseStep, Transition
from runtime.engines.batch.templates import everything
from runtime.engines.kinds import kind_named
from runtime.formats import registry
from runtime.formats.base import Source


@pytest.fixture
def read(samples):
    return lambda name: registry.read(registry.source_at(samples / "ftbatch" / name))


def parts(bundle, kind):
    return [each for each in everything(bundle.documents[0].body) if isinstance(each, kind)]


@pytest.mark.parametrize(
    ("name", "counts"),
    [("OP_IVTP_PROCESS.OXML", (8, 8)), ("OP_IVTP_TEMP.OXML", (13, 14)), ("UP_IVTP_PROCESS.UXML", (23, 25))],
)
def test_complete_recipes_import_with_every_condition_understood(read, name, counts):
    bundle = read(name)
    assert kind_named("recipe").counts(bundle.documents[0]) == counts
    assert errors(registry.check(bundle)) == []


def test_a_procedure_gathers_its_files_and_names_the_absent_one(read):
    bundle = read("CP_GMP_IVT_RECIPE.PXML")
    assert [each.level for each in parts(bundle, Block)].count("operation") == 3
    (missing,) = errors(bundle.findings)
    assert "OP_IVT01_PROCESS.OXML" in missing.message
    assert errors(kind_named("recipe").validate(bundle.documents[0], bundle.context))
    assert {each.imported_unit for each in parts(bundle, PhaseStep)} == {"IVTP"}


def test_conditions_and_deferred_values_keep_their_meaning(read):
    bundle = read("OP_IVTP_TEMP.OXML")
    conditions = {each.id: each.condition for each in parts(bundle, Transition)}
    assert conditions["T1"] == ""
    assert conditions["T2"] == "PROMPT_1_Complete AND PROMPT_1_X_L_OUT_SELECT = 2"
    assert conditions["T17"] == "_NULL_2_Complete AND IVTP.IVTP_TI_110_VAL < PROC1_TEMP_CTRL_SP"
    (process,) = [each for each in parts(bundle, PhaseStep) if each.id == "PROCESS:1"]
    assert process.imported_parameters[0].foreign == {"expression": "PROC1_AG_LOW_SPEED_SP"}
    assert [each.code for each in bundle.findings].count("waits-for-step") == 2


def test_an_unknown_keyword_is_never_true(samples):
    data = (samples / "ftbatch" / "OP_IVTP_PROCESS.OXML").read_bytes().replace(b"[14]", b"[15]", 1)
    assert [each.code for each in errors(registry.check(registry.read(Source(data))))] == ["untranslated"]
