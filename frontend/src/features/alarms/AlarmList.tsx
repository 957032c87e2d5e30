import { ActionIcon, Anchor, Button, Group, Menu, NumberInput, Text, TextInput } from "@mantine/core";
import { IconBellCheck, IconDots } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { Link } from "react-router";
import { api, useAll } from "@/api";
import { told } from "@/locales";
import { useCan } from "@/shell";
import { confirm, DataTable, Empty, FormDialog, formatDateTime, formatTime } from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { type Alarm, acknowledge, act, LEVEL_OPTIONS, needsAcknowledging, Priority, STATES } from "./model";

const pathOf = (alarm: Alarm) => ({ path: { id: String(alarm.id) } });

async function changeService(alarm: Alarm) {
  const in_service = alarm.state === "out-of-service";
  const answer = await confirm({
    title: in_service
      ? t("Put “{{name}}” back in service?", { name: told(alarm.message) })
      : t("Take “{{name}}” out of service?", { name: told(alarm.message) }),
    effect: in_service
      ? t("Operators see it again.")
      : t("No operator sees it until someone puts it back. It is still recorded."),
    action: in_service ? t("Put back") : t("Take out of service"),
    reason: "required",
  });
  if (answer)
    act(api.POST("/api/v1/alarms/{id}/service/", { params: pathOf(alarm), body: { in_service, ...answer } }));
}

function Shelving({ alarm, onClose }: { alarm: Alarm; onClose: () => void }) {
  return (
    <FormDialog
      title={t("Shelve “{{name}}”", { name: told(alarm.message) })}
      initial={{ minutes: 60, reason: "" }}
      submitLabel={t("Shelve")}
      onClose={onClose}
      onSubmit={(body) => api.POST("/api/v1/alarms/{id}/shelve/", { params: pathOf(alarm), body })}
    >
      {(form) => (
        <>
          <TextInput label={t("Reason")} required data-autofocus {...form.getInputProps("reason")} />
          <NumberInput
            label={t("Minutes")}
            description={t("Then it comes back by itself.")}
            min={1}
            allowDecimal={false}
            {...form.getInputProps("minutes")}
          />
        </>
      )}
    </FormDialog>
  );
}

function Acknowledging({ alarms, onClose }: { alarms: Alarm[]; onClose: () => void }) {
  return (
    <FormDialog
      title={t("Acknowledge {{count}} alarms", {
        count: alarms.length,
        defaultValue_one: "Acknowledge this alarm",
      })}
      initial={{ message: "" }}
      submitLabel={t("Acknowledge")}
      onClose={onClose}
      onSubmit={({ message }) => acknowledge(alarms, message)}
    >
      {(form) => (
        <>
          {alarms.map((alarm) => (
            <div key={alarm.id}>
              <Priority level={alarm.level} state={alarm.state} /> {told(alarm.message)} · {alarm.source}
            </div>
          ))}
          <TextInput label={t("Comment")} maxLength={256} {...form.getInputProps("message")} />
        </>
      )}
    </FormDialog>
  );
}

function standing(alarm: Alarm) {
  const notes: Partial<Record<Alarm["state"], unknown[]>> = {
    acknowledged: [alarm.acknowledged_by, formatTime(alarm.acknowledged_at), alarm.acknowledgement],
    shelved: [
      t("until {{time}}", { time: formatTime(alarm.shelved_until) }),
      alarm.set_aside_by,
      alarm.set_aside_reason,
    ],
    "out-of-service": [alarm.set_aside_by, alarm.set_aside_reason],
  };
  return (
    <>
      {STATES[alarm.state]}
      <Text size="xs" c="dimmed">
        {notes[alarm.state]?.filter(Boolean).join(" · ")}
      </Text>
    </>
  );
}

const batchOf = (alarm: Alarm) =>
  alarm.run && (
    <Anchor component={Link} to={`/runs/${alarm.run}`}>
      {alarm.run_name}
    </Anchor>
  );

/** On a tablet, source, batch and advice would be scrolled out of sight. */
const inOneCell = (alarm: Alarm) => (
  <>
    <Text fw={600}>{told(alarm.message)}</Text>
    <Group gap="xs" style={{ rowGap: 0 }}>
      {alarm.source}
      {batchOf(alarm)}
    </Group>
    <Text c="dimmed">{told(alarm.advice)}</Text>
  </>
);

/** Those in `state`; without one, those that need an operator. */
export function AlarmList({ state }: { state?: string }) {
  const tablet = useTablet();
  const can = useCan();
  const [dialog, setDialog] = useState<ReactNode>();
  const close = () => setDialog(null);
  const offered = !state && can("alarms.acknowledge");
  const open =
    useAll<Alarm>(offered ? "/api/v1/alarms/" : null, ["alarm"], { state: "unacknowledged,returned" }).data ??
    [];

  function actions(alarm: Alarm) {
    const acknowledges = can("alarms.acknowledge") && needsAcknowledging(alarm);
    const shelvable =
      can("alarms.shelve") && !["shelved", "suppressed", "out-of-service"].includes(alarm.state);
    return (
      <>
        {acknowledges && (
          <Button variant="default" onClick={() => act(acknowledge([alarm]))}>
            {t("Acknowledge")}
          </Button>
        )}
        {alarm.state === "shelved" && can("alarms.shelve") && (
          <Button
            variant="default"
            onClick={() => act(api.POST("/api/v1/alarms/{id}/unshelve/", { params: pathOf(alarm) }))}
          >
            {t("Unshelve")}
          </Button>
        )}
        <Menu position="bottom-end">
          <Menu.Target>
            <ActionIcon aria-label={t("More for {{name}}", { name: told(alarm.message) })}>
              <IconDots size={16} />
            </ActionIcon>
          </Menu.Target>
          <Menu.Dropdown>
            {acknowledges && (
              <Menu.Item onClick={() => setDialog(<Acknowledging alarms={[alarm]} onClose={close} />)}>
                {t("Acknowledge with a comment…")}
              </Menu.Item>
            )}
            {shelvable && (
              <Menu.Item onClick={() => setDialog(<Shelving alarm={alarm} onClose={close} />)}>
                {t("Shelve…")}
              </Menu.Item>
            )}
            {can("alarms.service") && (
              <Menu.Item onClick={() => changeService(alarm)}>
                {alarm.state === "out-of-service" ? t("Put back in service…") : t("Take out of service…")}
              </Menu.Item>
            )}
            <Menu.Item component={Link} to={`/events?object_type=alarm&object_id=${alarm.id}`}>
              {t("History")}
            </Menu.Item>
          </Menu.Dropdown>
        </Menu>
      </>
    );
  }

  return (
    <>
      <DataTable<Alarm>
        id="alarms"
        label={t("Alarms")}
        url="/api/v1/alarms/"
        query={{ state }}
        watch={["alarm"]}
        search
        toolbar={
          open.length > 1 && (
            <Button
              variant="default"
              onClick={() => setDialog(<Acknowledging alarms={open.slice(0, 100)} onClose={close} />)}
            >
              {t("Acknowledge several…")}
            </Button>
          )
        }
        columns={[
          {
            key: "level",
            title: t("Priority"),
            sort: "priority",
            filter: LEVEL_OPTIONS,
            width: 110,
            render: (alarm) => <Priority level={alarm.level} state={alarm.state} />,
          },
          {
            key: "raised_at",
            title: t("Time"),
            sort: true,
            nowrap: !tablet,
            width: tablet ? 110 : 180,
            render: (alarm) => (
              <div style={{ width: tablet ? 90 : undefined }}>{formatDateTime(alarm.raised_at)}</div>
            ),
          },
          {
            key: "message",
            title: t("Alarm"),
            sort: true,
            width: tablet ? undefined : "24%",
            render: tablet ? inOneCell : (alarm) => told(alarm.message),
          },
          { key: "source", title: t("Source"), sort: true, filter: true, hidden: tablet },
          {
            key: "run_name",
            title: t("Batch"),
            sort: true,
            hidden: tablet,
            render: batchOf,
          },
          { key: "state", title: t("State"), render: standing },
          {
            key: "advice",
            title: t("Advice"),
            width: "22%",
            hidden: tablet,
            render: (alarm) => told(alarm.advice),
          },
        ]}
        rowActions={actions}
        empty={
          <Empty
            icon={IconBellCheck}
            title={state ? t("No alarm is in this state") : t("No alarm needs an operator")}
          />
        }
      />
      {dialog}
    </>
  );
}
