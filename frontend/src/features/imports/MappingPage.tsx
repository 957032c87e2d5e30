import { Button } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Link, useNavigate, useParams } from "react-router";
import { Problem, request, type Schema, useGet } from "@/api";
import { wordsFor } from "@/documents/kinds";
import { ifMatch, listOf, pageOf, remember, titleOf, useVersion, type Version } from "@/documents/version";
import { useCan } from "@/shell";
import { Empty, Loaded, notify, notifyProblem, Page, Panel, ProblemAlert } from "@/ui";
import { ControllerSelect } from "./ControllerSelect";
import classes from "./imports.module.css";
import { type Choice, type Step, StepRow } from "./StepRow";

const mappingUrl = (id: number | string) => `/api/v1/recipes/${id}/mapping/`;

export default function MappingPage() {
  const { id = "" } = useParams();
  const version = useVersion(id);
  const steps = useGet<Schema<"StepsToMap">>(mappingUrl(id), ["version"]);
  const plant = useGet<Schema<"Core_Plant">>("/api/v1/plant/", ["unit"]);
  const data = version.data &&
    steps.data &&
    plant.data && { version: version.data, ...steps.data, units: plant.data.units };
  return (
    <Loaded query={{ data, error: version.error ?? steps.error ?? plant.error }}>
      {(all) => <Mapping {...all} />}
    </Loaded>
  );
}

interface Props {
  version: Version;
  edition: number;
  steps: Step[];
  units: Schema<"Core_Unit">[];
}

function Mapping({ version, edition, steps, units }: Props) {
  const navigate = useNavigate();
  const mayCreate = useCan()("plant.edit");
  const [edits, setEdits] = useState<Record<string, Choice>>({});
  const [controller, setController] = useState<string | null>(null);
  const [outcome, setOutcome] = useState<{ busy?: boolean; problem?: Problem }>({});
  const choiceOf = (step: Step): Choice =>
    edits[step.path] ?? {
      ...{ path: step.path, unit: "", phase: "", strategy: null, parameters: {}, create: false },
      ...(step.current ?? step.suggestion),
    };
  const set = (choice: Choice) => setEdits((old) => ({ ...old, [choice.path]: choice }));
  const chosen = steps.map(choiceOf).filter((each) => each.phase);
  const unmapped = steps.filter((step) => !choiceOf(step).phase);
  const known = (name: string) => units.some((each) => each.name === name);

  async function place(choice: Choice) {
    const waiting = { ...choice, parameters: {} };
    set(waiting);
    if (!choice.phase || choice.create) return;
    const query = { path: choice.path, unit: choice.unit, phase: choice.phase };
    const answer = await request<Schema<"ParameterMap">>("GET", `${mappingUrl(version.id)}parameters/`, {
      query,
    });
    setEdits((old) =>
      old[choice.path] === waiting ? { ...old, [choice.path]: { ...waiting, ...answer } } : old,
    );
  }

  const alike = (step: Step) =>
    steps.filter(
      (other) =>
        other.unit === step.unit &&
        other.phase === step.phase &&
        (choiceOf(other).unit !== choiceOf(step).unit || choiceOf(other).phase !== choiceOf(step).phase),
    );

  function copy(step: Step) {
    const choice = choiceOf(step);
    for (const other of alike(step)) {
      const names = other.parameters.map((each) => each.name);
      const same = { ...choice, path: other.path };
      if (Object.keys(choice.parameters).every((name) => names.includes(name))) set(same);
      else place(same).catch(notifyProblem);
    }
  }

  function createTheRest() {
    for (const step of unmapped) {
      const unit = choiceOf(step).unit || step.unit || version.name;
      const there = units
        .find((each) => each.name === unit)
        ?.phases.some((each) => each.name === step.new_phase);
      place({ ...choiceOf(step), unit, phase: step.new_phase, create: !there }).catch(notifyProblem);
    }
  }

  async function apply() {
    setOutcome({ busy: true });
    try {
      const options = { body: { choices: chosen, controller }, headers: ifMatch(edition) };
      navigate(pageOf(remember(await request<Version>("POST", mappingUrl(version.id), options))));
      notify(t("{{count}} steps mapped", { count: chosen.length, defaultValue_one: "1 step mapped" }));
    } catch (failure) {
      setOutcome({ problem: Problem.of(failure) });
    }
  }

  return (
    <Page
      title={t("Map steps to phases")}
      crumbs={[
        { label: wordsFor("recipe")?.plural ?? "", to: listOf("recipe") },
        { label: titleOf(version), to: pageOf(version) },
      ]}
      description={t("Choose the phase for each step and the tag for each value. Check every suggestion.")}
      actions={
        <>
          {mayCreate && unmapped.length > 0 && (
            <Button variant="default" onClick={createTheRest}>
              {t("New phases for the {{count}} unmapped", { count: unmapped.length })}
            </Button>
          )}
          <Button variant="default" component={Link} to={pageOf(version)}>
            {t("Cancel")}
          </Button>
          <Button loading={outcome.busy} disabled={chosen.length === 0} onClick={apply}>
            {t("Apply mapping")}
          </Button>
        </>
      }
    >
      <ProblemAlert problem={outcome.problem} />
      {chosen.some((each) => !known(each.unit)) && (
        <ControllerSelect value={controller} onChange={setController} />
      )}
      <Panel padded={false}>
        {steps.length === 0 ? (
          <Empty title={t("Nothing to map")}>
            {t("Every step of this recipe names a phase of this plant.")}
          </Empty>
        ) : (
          <div className={classes.titles} aria-hidden>
            <span>{t("In the file")}</span>
            <span />
            <span>{t("Unit")}</span>
            <span>{t("Phase and tags")}</span>
            <span>{t("{{done}} of {{total}} mapped", { done: chosen.length, total: steps.length })}</span>
          </div>
        )}
        {steps.map((step) => (
          <StepRow
            key={step.path}
            step={step}
            choice={choiceOf(step)}
            units={units}
            suggested={!edits[step.path] && !step.current && step.suggestion !== null}
            mayCreate={mayCreate}
            error={outcome.problem?.errors[step.path]}
            alike={alike(step).length}
            onChange={set}
            onPlace={(choice) => place(choice).catch(notifyProblem)}
            onCopy={() => copy(step)}
          />
        ))}
      </Panel>
    </Page>
  );
}
