import { Anchor, Button, Checkbox, Group, Pill, Select, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useState } from "react";
import { Link, useNavigate } from "react-router";
import { type Finding, refresh, request, type Schema, useAll } from "@/api";
import { TO_MAP } from "@/documents/Banners";
import { Changes } from "@/documents/Changes";
import { AreaSelect } from "@/documents/dialogs";
import { pageOf, titleOf } from "@/documents/version";
import { kindLabel } from "@/shell";
import { Facts, Findings, Loading, Mark, notify, Page, Panel, ProblemAlert, StateBadge } from "@/ui";
import { ControllerSelect } from "./ControllerSelect";
import { FileDrop } from "./FileDrop";
import classes from "./imports.module.css";

type Plan = Schema<"ImportPlan">;
type Item = Plan["documents"][number];

const CHOICES: Record<string, string> = {
  "new-version": t("Add as a new version"),
  overwrite: t("Overwrite the draft"),
  create: t("Import under a new name"),
  skip: t("Skip"),
};
const EQUIPMENT: Record<string, string> = {
  unit_classes: t("Unit classes"),
  units: t("Units"),
  phases: t("Phases"),
  tags: t("Tags"),
};
const isUnmapped = (finding: Finding) => TO_MAP.includes(String(finding.code));

function upload(files: File[], fields: Record<string, string | boolean | null>, signal?: AbortSignal) {
  const body = new FormData();
  for (const file of files) body.append("files", file);
  for (const [name, value] of Object.entries(fields)) if (value !== null) body.append(name, String(value));
  return request<Plan>("POST", "/api/v1/imports/", { body, signal });
}

function Arriving({
  item,
  choice,
  onChoice,
}: {
  item: Item;
  choice?: string;
  onChoice: (choice: string) => void;
}) {
  const toMap = item.findings.filter(isUnmapped).length;
  const offered = item.existing ? Object.keys(CHOICES).filter((each) => item.choices.includes(each)) : [];
  return (
    <Panel
      title={`${kindLabel(item.kind)}: ${item.name}`}
      actions={
        item.existing ? (
          <Select
            w={240}
            aria-label={t("What to do with {{name}}", { name: item.name })}
            placeholder={t("The name is taken: choose")}
            data={offered.map((value) => ({ value, label: CHOICES[value] ?? value }))}
            value={choice ?? null}
            allowDeselect={false}
            onChange={(value) => value && onChoice(value)}
          />
        ) : (
          <Checkbox
            label={t("Import it")}
            checked={choice !== "skip"}
            onChange={(event) => onChoice(event.currentTarget.checked ? "create" : "skip")}
          />
        )
      }
    >
      <Stack gap="xs">
        <Group gap="xs">
          <Text c="dimmed">
            {item.file} · {t("{{count}} steps", { count: item.steps, defaultValue_one: "1 step" })}
          </Text>
          {toMap > 0 && <Mark>{t("Its steps are mapped to your phases next")}</Mark>}
        </Group>
        {item.existing && (
          <Group gap="xs">
            <Text>{item.changes.length > 0 ? t("Differences from") : t("The same logic as")}</Text>
            <Anchor component={Link} to={pageOf(item.existing)} target="_blank">
              {titleOf(item.existing)}
            </Anchor>
            <StateBadge state={item.existing.status} />
          </Group>
        )}
        {(item.changes.length > 0 || item.findings.length > toMap) && (
          // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard.
          <div className={classes.scroll} tabIndex={0}>
            {item.changes.length > 0 && <Changes changes={item.changes} />}
            <Findings findings={item.findings.filter((each) => !isUnmapped(each))} />
          </div>
        )}
      </Stack>
    </Panel>
  );
}

function Imported({ plan }: { plan: Plan }) {
  return (
    <Panel title={t("Imported as drafts")}>
      <Stack gap={6}>
        {plan.documents.map(({ key, kind, version, findings }) =>
          version ? (
            <Group key={key} gap="xs">
              <Anchor component={Link} to={pageOf(version)}>
                {kindLabel(kind)}: {titleOf(version)}
              </Anchor>
              {findings.some(isUnmapped) && (
                <Anchor component={Link} to={`${pageOf(version)}/mapping`}>
                  ({t("Map steps to phases")})
                </Anchor>
              )}
            </Group>
          ) : null,
        )}
        {plan.batches.map((batch) => (
          <Anchor key={String(batch.id)} component={Link} to={`/runs/${batch.id}`}>
            {t("Batch")}: {String(batch.name)}
          </Anchor>
        ))}
        <Findings findings={plan.findings} />
      </Stack>
    </Panel>
  );
}

export default function ImportPage() {
  const navigate = useNavigate();
  const formats = useAll<Schema<"FileFormat">>("/api/v1/formats/").data ?? [];
  const [chosen, setChosen] = useState({ files: [] as File[], stamp: 0 });
  const [choices, setChoices] = useState<Record<string, string>>({});
  const [equipment, setEquipment] = useState(true);
  const [controller, setController] = useState<string | null>(null);
  const [area, setArea] = useState<string | null>(null);
  const [batchChoice, setBatchChoice] = useState("skip");
  const [outcome, setOutcome] = useState<{ busy?: boolean; problem?: unknown; done?: Plan }>({});
  const { files } = chosen;
  const preview = useQuery({
    queryKey: ["import", chosen.stamp, equipment],
    queryFn: ({ signal }) => upload(files, { preview: true, equipment }, signal),
    enabled: files.length > 0,
    gcTime: 0,
    placeholderData: (earlier, query) => (query?.queryKey[1] === chosen.stamp ? earlier : undefined),
  });
  const plan = files.length > 0 ? preview.data : undefined;
  const clashes = plan?.documents.filter((each) => each.existing) ?? [];
  const undecided = clashes.filter((each) => !choices[each.key]);
  const lacking = Object.entries(plan?.equipment ?? {}).filter(([, names]) => names.length > 0);

  function choose(next: File[]) {
    setChosen({ files: next, stamp: Date.now() });
    setChoices({});
    setOutcome({});
  }

  async function carryOut() {
    setOutcome({ busy: true });
    try {
      const fields = { choices: JSON.stringify(choices), equipment, controller, area };
      const done = await upload(files, { ...fields, on_conflict: plan?.batches.length ? batchChoice : null });
      const [first, ...others] = done.documents.filter((each) => each.version);
      refresh();
      notify(t("Imported"));
      if (first?.version && others.length + done.findings.length + done.batches.length === 0)
        return navigate(pageOf(first.version) + (first.findings.some(isUnmapped) ? "/mapping" : ""));
      choose([]);
      setOutcome({ done });
    } catch (problem) {
      setOutcome({ problem });
    }
  }

  return (
    <Page
      title={t("Import")}
      description={t("Everything arrives as a draft. If any part fails, nothing is imported.")}
      actions={
        <>
          {clashes.length > 1 && (
            <Select
              w={240}
              aria-label={t("For all names that are taken")}
              placeholder={t("For all names that are taken")}
              value={null}
              data={Object.entries(CHOICES).map(([value, label]) => ({ value, label }))}
              onChange={(value) => {
                const fitting = clashes.filter((each) => value && each.choices.includes(value));
                setChoices({
                  ...choices,
                  ...Object.fromEntries(fitting.map((each) => [each.key, value as string])),
                });
              }}
            />
          )}
          {plan && (
            <Button loading={outcome.busy} disabled={undecided.length > 0} onClick={carryOut}>
              {t("Import")}
            </Button>
          )}
        </>
      }
    >
      <FileDrop
        label={t("Choose files")}
        onFiles={(added) =>
          choose([...files.filter((old) => added.every((each) => each.name !== old.name)), ...added])
        }
      >
        <Text c="dimmed" maw={760}>
          {t("Or drop them here. A procedure that spans several files comes in together.")}
        </Text>
        {files.length === 0 ? (
          <Text size="xs" c="dimmed" maw={760}>
            {formats.map((each) => each.title).join(" · ")}
          </Text>
        ) : (
          <Pill.Group>
            {files.map((file) => (
              <Pill
                key={file.name}
                withRemoveButton
                removeButtonProps={{
                  "aria-label": t("Remove {{name}}", { name: file.name }),
                  "aria-hidden": false,
                  tabIndex: 0,
                }}
                onRemove={() => choose(files.filter((each) => each !== file))}
              >
                {file.name}
              </Pill>
            ))}
          </Pill.Group>
        )}
      </FileDrop>
      <ProblemAlert problem={outcome.problem ?? (files.length > 0 && preview.error)} />
      {files.length > 0 && preview.isPending && <Loading />}
      {outcome.done && <Imported plan={outcome.done} />}
      {plan && <AreaSelect w={280} value={area} onChange={setArea} />}
      {plan?.documents.map((item) => (
        <Arriving
          key={item.key}
          item={item}
          choice={choices[item.key]}
          onChoice={(choice) => setChoices({ ...choices, [item.key]: choice })}
        />
      ))}
      {plan && plan.batches.length > 0 && (
        <Panel
          title={t("Control recipes")}
          actions={
            <Select
              w={240}
              aria-label={t("If a batch's name is taken")}
              allowDeselect={false}
              value={batchChoice}
              onChange={(value) => setBatchChoice(value ?? "skip")}
              data={[
                { value: "skip", label: t("Name taken: skip") },
                { value: "create", label: t("Name taken: use a new one") },
                { value: "overwrite", label: t("Name taken: overwrite") },
              ]}
            />
          }
        >
          <Text>{plan.batches.map((each) => `${each.name} (${each.recipe})`).join(", ")}</Text>
          <Text c="dimmed">
            {t("Each becomes a prepared batch. Its master recipe must be released here in the same version.")}
          </Text>
        </Panel>
      )}
      {lacking.length > 0 && (
        <Panel
          title={t("Equipment that this plant lacks")}
          actions={
            <Checkbox
              label={t("Create it")}
              checked={equipment}
              onChange={(event) => setEquipment(event.currentTarget.checked)}
            />
          }
        >
          <Stack gap="xs">
            <Facts
              rows={lacking.map(([part, names]) => [
                EQUIPMENT[part] ?? part,
                names.slice(0, 60).join(", ") + (names.length > 60 ? ` … (${names.length})` : ""),
              ])}
            />
            {equipment && <ControllerSelect value={controller} onChange={setController} />}
          </Stack>
        </Panel>
      )}
      {plan?.files
        .filter((file) => file.findings.length > 0)
        .map((file) => (
          <Panel key={file.name} title={t("Found in {{name}}", { name: file.name })}>
            <Findings findings={file.findings} />
          </Panel>
        ))}
    </Page>
  );
}
