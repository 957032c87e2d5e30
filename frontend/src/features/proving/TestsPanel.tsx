import { Button, FileButton, Group, Table, Text } from "@mantine/core";
import { IconCheck, IconDownload, IconTrash, IconX } from "@tabler/icons-react";
import { t } from "i18next";
import { refresh, request, useGet } from "@/api";
import type { SlotProps } from "@/documents/slots";
import { told } from "@/locales";
import { useCan } from "@/shell";
import { confirm, formatDateTime, IconButton, Loaded, Mark, notifyProblem, saveFile, useParam } from "@/ui";
import { Coverage } from "./Coverage";
import { readScenario, TESTS_WATCH, type Tests, testsUrl } from "./model";

const change = (...given: Parameters<typeof request>) =>
  request(...given).then(() => refresh("scenariotest"), notifyProblem);

export default function TestsPanel(slot: SlotProps) {
  const url = testsUrl(slot.version.id);
  const [, simulate] = useParam("simulate");
  const [coverage, showCoverage] = useParam("coverage");
  const [editable, simulates] = [slot.version.actions.includes("save"), useCan()("documents.simulate")];

  async function upload(file: File | null) {
    try {
      if (file)
        await change("POST", url, {
          body: {
            name: file.name.replace(/(\.scenario)?\.json$/, ""),
            scenario: readScenario(await file.text()),
          },
        });
    } catch (failure) {
      notifyProblem(failure);
    }
  }
  async function remove({ id, name }: Tests["tests"][number]) {
    const question = {
      title: t("Remove the test {{name}}?", { name }),
      effect: t("The journal keeps it."),
      action: t("Remove"),
    };
    if (await confirm(question)) await change("DELETE", `${url}${id}/`);
  }

  return (
    <Loaded query={useGet<Tests>(url, TESTS_WATCH)}>
      {({ tests, demand, time, proof }) => {
        const covers = proof !== null && proof.steps.total > 0;
        return (
          <>
            <Group gap="xs" px="sm" py={6}>
              <Text flex={1} c={proof ? undefined : "dimmed"}>
                {tests.length === 0 &&
                  t("No tests yet. Play the document through in the simulator, and save that as a test.")}
                {proof && !covers && t("Run {{time}}.", { time: formatDateTime(time) })}
                {covers &&
                  t("{{steps}} steps and {{transitions}} transitions covered. Run {{time}}.", {
                    steps: `${proof.steps.passed}/${proof.steps.total}`,
                    transitions: `${proof.transitions.passed}/${proof.transitions.total}`,
                    time: formatDateTime(time),
                  })}{" "}
                {demand.full_coverage
                  ? t("The policy demands passing tests and full coverage.")
                  : demand.passing_tests && t("The policy demands passing tests.")}{" "}
                {slot.unsaved && tests.length > 0 && t("Unsaved changes are not tested.")}
              </Text>
              {covers && (
                <Button variant="default" onClick={() => showCoverage("1")}>
                  {t("Show coverage")}
                </Button>
              )}
              {simulates && tests.length > 0 && (
                <Button variant="default" onClick={() => change("POST", `${url}run/`)}>
                  {t("Run tests")}
                </Button>
              )}
              {editable && (
                <FileButton accept=".json" onChange={upload}>
                  {(props) => (
                    <Button variant="default" {...props}>
                      {t("Add from a file")}
                    </Button>
                  )}
                </FileButton>
              )}
            </Group>
            <Table aria-label={t("Tests")}>
              <Table.Tbody>
                {tests.map((test) => {
                  const failures = proof?.results.find((each) => each.name === test.name)?.failures;
                  const file = () =>
                    saveFile(
                      new Blob([JSON.stringify(test.scenario, null, 2)]),
                      `${test.name}.scenario.json`,
                    );
                  return (
                    <Table.Tr key={test.id}>
                      <Table.Td w={100}>
                        <Outcome failures={failures} />
                      </Table.Td>
                      <Table.Td>{test.name}</Table.Td>
                      <Table.Td c="dimmed">{failures?.map((each) => told(each)).join("; ")}</Table.Td>
                      <Table.Td>
                        <Group gap={4} justify="flex-end" wrap="nowrap">
                          {simulates && (
                            <Button
                              size="compact-sm"
                              variant="default"
                              onClick={() => simulate(String(test.id))}
                            >
                              {t("Open in the simulator")}
                            </Button>
                          )}
                          <IconButton label={t("Download")} icon={IconDownload} onClick={file} />
                          {editable && (
                            <IconButton label={t("Remove")} icon={IconTrash} onClick={() => remove(test)} />
                          )}
                        </Group>
                      </Table.Td>
                    </Table.Tr>
                  );
                })}
              </Table.Tbody>
            </Table>
            {coverage && proof && (
              <Coverage slot={slot} missed={proof.missed} onClose={() => showCoverage(null)} />
            )}
          </>
        );
      }}
    </Loaded>
  );
}

function Outcome({ failures }: { failures?: string[] }) {
  if (!failures) return <Mark>{t("Not run")}</Mark>;
  return failures.length === 0 ? (
    <Mark tone="complete" icon={IconCheck}>
      {t("Passed")}
    </Mark>
  ) : (
    <Mark tone="error" icon={IconX}>
      {t("Failed")}
    </Mark>
  );
}
