import { Button, Group, SimpleGrid, Stack, Tabs, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate, useParams } from "react-router";
import { api, body, useGet } from "@/api";
import {
  DownloadButton,
  Empty,
  Facts,
  Findings,
  formatDateTime,
  formatDuration,
  Loaded,
  Page,
  Panel,
  ProblemAlert,
  useParam,
} from "@/ui";
import { STATIONS, type Station } from "../model";
import { AddButton, remove, useMayEdit } from "../parts";
import { TagDialog } from "../TagDialog";
import { TagTable } from "../TagList";
import { BindFileDialog } from "./BindFileDialog";
import { OurCertificate, ServerCertificate } from "./Certificates";
import { LinkMark, LOGINS, SECURITY, useLink } from "./Link";
import { NodeBrowser } from "./NodeBrowser";
import { StationDialog } from "./StationDialog";

export default function StationPage() {
  const query = useGet<Station>(`${STATIONS}${Number(useParams().id)}/`, ["station", "tag"]);
  return <Loaded query={query}>{(station) => <Screen key={station.id} station={station} />}</Loaded>;
}

function Screen({ station }: { station: Station }) {
  const [tab, setTab] = useParam("tab", "connection");
  const [edited, setEdited] = useState<Station>();
  const mayEdit = useMayEdit();
  const navigate = useNavigate();
  return (
    <Page
      title={station.name}
      description={station.description}
      crumbs={[{ label: t("Stations"), to: "/stations" }]}
      badges={<LinkMark station={station} large />}
      fill={tab === "browse"}
      actions={
        mayEdit && (
          <>
            <Button variant="default" onClick={() => setEdited(station)}>
              {t("Edit")}
            </Button>
            <Button
              variant="default"
              onClick={async () => (await remove(STATIONS, station)) && navigate("/stations")}
            >
              {t("Remove")}
            </Button>
          </>
        )
      }
    >
      <Tabs value={tab} onChange={setTab} keepMounted={false} style={{ display: "contents" }}>
        <Tabs.List>
          <Tabs.Tab value="connection">{t("Connection")}</Tabs.Tab>
          {mayEdit && <Tabs.Tab value="browse">{t("Browse")}</Tabs.Tab>}
          <Tabs.Tab value="tags">{t("Tags ({{number}})", { number: station.tag_count })}</Tabs.Tab>
        </Tabs.List>
        <Tabs.Panel value="connection">
          <SimpleGrid cols={{ base: 1, md: 2 }} style={{ alignItems: "start" }}>
            <Connection station={station} onBrowse={() => setTab("browse")} />
            <Stack>
              <ServerCertificate station={station} />
              <OurCertificate />
            </Stack>
          </SimpleGrid>
        </Tabs.Panel>
        <Tabs.Panel value="browse" flex={1} mih={0}>
          <NodeBrowser station={station} />
        </Tabs.Panel>
        <Tabs.Panel value="tags">
          <Tags station={station} />
        </Tabs.Panel>
      </Tabs>
      {edited && <StationDialog station={edited} onClose={() => setEdited(undefined)} />}
    </Page>
  );
}

function Connection({ station, onBrowse }: { station: Station; onBrowse: () => void }) {
  const link = useLink(station);
  const next = useMayEdit() && link.connected && station.tag_count === 0;
  return (
    <Panel
      title={t("Connection")}
      actions={next && <Button onClick={onBrowse}>{t("Browse its nodes")}</Button>}
    >
      <Facts
        rows={[
          [t("Problem"), link.reason],
          [
            link.connected ? t("Connected since") : t("Away since"),
            link.since ? formatDateTime(link.since) : null,
          ],
          [t("Address"), station.address],
          [t("Controller"), station.controller_name],
          [t("Security"), SECURITY[station.security]],
          [t("Login"), LOGINS[station.login]],
          [t("User"), station.login === "password" ? station.username : station.user?.subject],
          [t("Failed after a silence of"), formatDuration(station.timeout_ms)],
          [t("Sampling interval"), formatDuration(station.sampling_ms)],
        ]}
      />
    </Panel>
  );
}

function Tags({ station }: { station: Station }) {
  const [dialog, setDialog] = useState<"tag" | "file">();
  const check = useMutation({
    mutationFn: () =>
      body(api.GET("/api/v1/stations/{id}/check/", { params: { path: { id: String(station.id) } } })),
  });
  const mayEdit = useMayEdit();
  const close = () => setDialog(undefined);
  return (
    <Stack gap="sm">
      <Group gap="xs">
        <AddButton quiet onClick={() => setDialog("tag")}>
          {t("Add tag")}
        </AddButton>
        {mayEdit && (
          <>
            <Button variant="default" onClick={() => setDialog("file")}>
              {t("Bind from a file")}
            </Button>
            <Button variant="default" loading={check.isPending} onClick={() => check.mutate()}>
              {t("Check the nodes")}
            </Button>
          </>
        )}
        <DownloadButton url={`${STATIONS}${station.id}/tags.csv`}>{t("Export as CSV")}</DownloadButton>
        <Text role="status">
          {check.data?.findings.length === 0 && t("Every node exists, and has the right type and access.")}
        </Text>
      </Group>
      <ProblemAlert problem={check.error} />
      <Findings findings={check.data?.findings ?? []} />
      <TagTable
        station={station}
        empty={
          <Empty title={t("No tags on this station")}>
            {t("Choose its nodes under Browse, or bind them from a file.")}
          </Empty>
        }
      />
      {dialog === "tag" && <TagDialog tag={null} station={station} onClose={close} />}
      {dialog === "file" && <BindFileDialog station={station} onClose={close} />}
    </Stack>
  );
}
