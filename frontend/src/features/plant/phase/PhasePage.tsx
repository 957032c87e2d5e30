import { Alert, Button, Grid, NativeSelect, SimpleGrid, Stack, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useRef, useState } from "react";
import { useNavigate, useParams } from "react-router";
import { api, body, type Finding, Problem, refresh, useGet } from "@/api";
import { useLeaveGuard } from "@/documents/useLeaveGuard";
import { Empty, Findings, Loaded, notify, Page, Panel, ProblemAlert, TextField, useParam } from "@/ui";
import { type Phase, save, UNITS, type Unit } from "../model";
import { useMayEdit } from "../parts";
import { Conditions, Durations } from "./Conditions";
import { BLANK_PHASE } from "./edits";
import { Handshake } from "./Handshake";
import { Logic } from "./Logic";
import { Reactions } from "./Reactions";
import { Strategies } from "./Strategies";
import { Tags } from "./Tags";

const CARRIERS = [
  { value: "tags", label: t("Its tags and conditions") },
  { value: "handshake", label: t("The PLC, through a handshake") },
  { value: "logic", label: t("A chart, step program or unit sequence") },
];

const same = (one?: Phase, other?: Phase) => JSON.stringify(one) === JSON.stringify(other);

export default function PhasePage() {
  const query = useGet<Unit>(`${UNITS}${Number(useParams().id)}/`, ["unit"]);
  const [name] = useParam("name");
  return (
    <Loaded query={query}>{(unit) => <Editor key={`${unit.id} ${name}`} unit={unit} name={name} />}</Loaded>
  );
}

/** The server's findings on the phase as it is typed, and its objections to a phase that is not whole yet. */
function useFindings(unit: Unit, phase: Phase, enabled: boolean): Finding[] | undefined {
  const [settled] = useDebouncedValue(phase, 350);
  const place = (where: string) => where.replace(`phase ${settled.name || "?"} of ${unit.name}, `, "");
  return useQuery({
    queryKey: ["phase-check", unit.id, settled],
    enabled,
    placeholderData: keepPreviousData,
    gcTime: 0,
    async queryFn(): Promise<Finding[]> {
      const question = {
        params: { path: { id: String(unit.id) } },
        body: { phase: { ...settled, name: settled.name || "?" } },
      };
      try {
        const { findings } = await body(api.POST("/api/v1/units/{id}/check-phase/", question));
        return findings.map((each) => ({ ...each, where: place(each.where) }));
      } catch (failure) {
        if (Problem.of(failure).status !== 400) throw failure;
        return Object.entries(Problem.of(failure).errors).map(([path, message]) => ({
          severity: "error",
          code: "invalid",
          where: path
            .split(".")
            .slice(1)
            .map((part) => (/^\d+$/.test(part) ? Number(part) + 1 : part))
            .join(" "),
          message,
          element: null,
          line: null,
          column: null,
          path: [],
        }));
      }
    },
  }).data;
}

function Editor({ unit, name }: { unit: Unit; name: string }) {
  const stored = unit.phases.find((each) => each.name === name);
  const [existed] = useState(Boolean(stored));
  const [base, setBase] = useState(stored);
  const [phase, setPhase] = useState(stored ?? BLANK_PHASE);
  const readOnly = !useMayEdit();
  const findings = useFindings(unit, phase, !readOnly);
  const navigate = useNavigate();
  const leaving = useRef(false);
  const unsaved = !same(phase, base ?? BLANK_PHASE);
  useLeaveGuard({ unsaved, holdsWork: () => unsaved && !leaving.current, discard: () => {} });
  // Only a change to this very phase is a conflict: others may work on the unit's other phases meanwhile.
  const overtaken = !leaving.current && !same(stored, base);
  const saving = useMutation({
    async mutationFn() {
      const phases = stored
        ? unit.phases.map((each) => (each === stored ? phase : each))
        : [...unit.phases, phase];
      await save(UNITS, unit, { phases });
      leaving.current = true;
      await refresh("unit");
      notify(t("{{name}} is saved.", { name: phase.name }));
      navigate(`/units/${unit.id}`);
    },
    onError: () => refresh("unit"),
  });
  if (name && !existed)
    return <Empty title={t("{{unit}} has no phase {{name}}", { unit: unit.name, name })} />;

  const change = (part: Partial<Phase>) => setPhase((before) => ({ ...before, ...part }));
  const section = { phase, change, controller: unit.controller, readOnly };
  const carry = (carrier: string) =>
    change({
      handshake:
        carrier === "handshake"
          ? (base?.handshake ?? {
              profile: "phaseline",
              custom: null,
              signals: {},
              messages: {},
              resources: {},
              links: {},
            })
          : null,
      logic: carrier === "logic" ? (base?.logic ?? { kind: "chart", name: "", aliases: {} }) : null,
    });
  const refusal = saving.error && Problem.of(saving.error);
  const taken = unit.phases.some((each) => each.name === phase.name && each !== stored) && !leaving.current;
  const nameError = taken
    ? t("The unit already has a phase of this name.")
    : refusal && !phase.name && t("Give it a name.");
  return (
    <Page
      title={base?.name ?? t("New phase")}
      crumbs={[
        { label: t("Units"), to: "/units" },
        { label: unit.name, to: `/units/${unit.id}` },
      ]}
    >
      <Grid>
        <Grid.Col span={{ base: 12, md: 9 }}>
          <Stack>
            <Panel>
              <SimpleGrid cols={3}>
                <TextField
                  label={t("Phase name")}
                  required
                  readOnly={readOnly}
                  error={nameError}
                  value={phase.name}
                  onChange={(text) => change({ name: text })}
                />
                <TextField
                  label={t("Description")}
                  readOnly={readOnly}
                  value={phase.description}
                  onChange={(description) => change({ description })}
                />
                <NativeSelect
                  label={t("Carried out by")}
                  disabled={readOnly}
                  data={CARRIERS}
                  value={phase.handshake ? "handshake" : phase.logic ? "logic" : "tags"}
                  onChange={(event) => carry(event.currentTarget.value)}
                />
              </SimpleGrid>
            </Panel>
            {phase.handshake && <Handshake {...section} handshake={phase.handshake} />}
            {phase.logic && <Logic {...section} logic={phase.logic} />}
            <Tags {...section} />
            <Conditions {...section} />
            <Durations {...section} />
            <Reactions {...section} />
            <Strategies {...section} />
          </Stack>
        </Grid.Col>
        {!readOnly && (
          <Grid.Col span={{ base: 12, md: 3 }} pos="sticky" bottom={0} style={{ zIndex: 2 }}>
            <Stack pos="sticky" top={12}>
              <Panel
                title={t("Check")}
                padded={!findings?.length}
                actions={
                  <Button disabled={overtaken} loading={saving.isPending} onClick={() => saving.mutate()}>
                    {t("Save phase")}
                  </Button>
                }
              >
                {findings?.length === 0 && (
                  <Text c="dimmed">
                    {t("No findings. Batches under way keep the phase that they began with.")}
                  </Text>
                )}
                <Findings findings={findings ?? []} />
              </Panel>
              {refusal?.status === 400 && findings?.length ? (
                <Alert color="red">{t("Mend the errors above first. Nothing was saved.")}</Alert>
              ) : (
                <ProblemAlert problem={refusal} />
              )}
              {overtaken && (
                <Alert color="yellow" title={t("Someone else has changed this phase")}>
                  <Stack gap="xs" align="start">
                    <Button variant="default" onClick={() => setBase(stored)}>
                      {t("Keep mine, to save over theirs")}
                    </Button>
                    <Button
                      variant="default"
                      disabled={!stored}
                      onClick={() => {
                        setBase(stored);
                        setPhase(stored ?? phase);
                      }}
                    >
                      {t("Take theirs")}
                    </Button>
                  </Stack>
                </Alert>
              )}
            </Stack>
          </Grid.Col>
        )}
      </Grid>
    </Page>
  );
}
