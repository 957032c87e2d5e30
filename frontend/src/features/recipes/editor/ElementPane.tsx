import { Group, Stack, Title } from "@mantine/core";
import { t } from "i18next";
import type { ReactNode } from "react";
import { Findings, Section, TextField } from "@/ui";
import { withElement } from "../model/levels";
import { type Element, isConnector } from "../model/types";
import { kindOf, TYPES } from "../words";
import { useEditing } from "./editing";
import { LongText } from "./fields";
import { AdditionForm, AllocationForm, PromptForm, SyncForm, TimerForm, TransitionForm } from "./forms";
import { BlockForm, PhaseForm } from "./stepForms";

export interface FormProps<Edited> {
  element: Edited;
  change: (part: Partial<Edited>, typing?: string) => void;
  readOnly: boolean;
}

function Particulars({ element, ...rest }: FormProps<Element>) {
  const props = rest as Omit<FormProps<never>, "element" | "change"> & {
    change: (part: object, typing?: string) => void;
  };
  switch (element.type) {
    case "phase":
      return <PhaseForm element={element} {...props} />;
    case "block":
      return <BlockForm element={element} {...props} />;
    case "transition":
      return <TransitionForm element={element} {...props} />;
    case "allocation":
      return <AllocationForm element={element} {...props} />;
    case "instruction":
      return (
        <LongText
          label={t("Instruction")}
          readOnly={props.readOnly}
          value={element.text}
          onChange={(text) => props.change({ text })}
        />
      );
    case "prompt":
      return <PromptForm element={element} {...props} />;
    case "addition":
      return <AdditionForm element={element} {...props} />;
    case "timer":
      return <TimerForm element={element} {...props} />;
    case "sync":
      return <SyncForm element={element} {...props} />;
    default:
      return null;
  }
}

export function PaneTitle({ element, children }: { element: Element; children?: ReactNode }) {
  const { icon: Shape } = TYPES[element.type];
  return (
    <Group gap={8} wrap="nowrap">
      <Shape size={18} stroke={1.6} color="var(--pl-muted)" style={{ flex: "none" }} />
      <Title order={2} size="h3" style={{ overflowWrap: "anywhere" }}>
        {children ?? kindOf(element)}
      </Title>
    </Group>
  );
}

/** The properties of a chart's element, or of a matrix's column. */
export function ElementPane({ element, children }: { element: Element; children?: ReactNode }) {
  const { level, findings, fixed, setBody } = useEditing();
  const change = (part: Partial<Element>, typing = "") =>
    setBody(
      withElement(level.body, { ...element, ...part } as Element),
      `${element.id} ${Object.keys(part)} ${typing}`,
    );
  return (
    <Stack gap="sm">
      <PaneTitle element={element} />
      <Findings
        inPlace={element.type !== "block"}
        findings={findings.filter((each) => each.element === element.id)}
      />
      {!isConnector(element) && (
        <TextField
          label={t("Name")}
          maxLength={256}
          readOnly={fixed}
          value={element.name}
          onChange={(name) => change({ name })}
        />
      )}
      <Particulars element={element} change={change} readOnly={fixed} />
      {(!fixed || element.description) && (
        <Section title={t("Notes")}>
          <LongText
            label={t("Description")}
            readOnly={fixed}
            value={element.description}
            onChange={(description) => change({ description })}
          />
        </Section>
      )}
      {children}
    </Stack>
  );
}
