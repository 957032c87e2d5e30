import { Group, Select, Text } from "@mantine/core";
import { IconArrowLeft, IconUnlink } from "@tabler/icons-react";
import { t } from "i18next";
import { IconButton, Section } from "@/ui";
import { type Edited, earlier, loopBack, setTargets } from "../model/edits";
import { moved } from "../model/matrix";
import { type Element, isStep } from "../model/types";
import { kindOf, labelOf } from "../words";
import { useEditing } from "./editing";

/** The links that leave an element: to order alternatives, to loop back, and to mend an imported chart. */
export function Connections({ element, apply }: { element: Element; apply: (edited: Edited) => void }) {
  const { level, fixed, setBody } = useEditing();
  const { body } = level;
  if (fixed || element.type === "end") return null;
  const targets = body.links.filter((each) => each.source === element.id).map((each) => each.target);
  const set = (next: string[]) => setBody(setTargets(body, element.id, next));

  /** Bars have no names, so they are told apart by what follows them. */
  function describe(each: Element): string {
    if (labelOf(each) !== kindOf(each) || each.type === "end") return labelOf(each);
    const next = body.elements.find(
      (other) => other.id === body.links.find((link) => link.source === each.id)?.target,
    );
    return next
      ? t("{{element}} before {{next}}", { element: kindOf(each), next: labelOf(next) })
      : kindOf(each);
  }
  const choices = (elements: Element[]) =>
    elements.map((each) => ({ value: each.id, label: describe(each) }));

  return (
    <Section title={targets.length > 1 ? t("Leads to, from left to right") : t("Leads to")}>
      {targets.map((target, index) => {
        const found = body.elements.find((each) => each.id === target);
        const name = found ? describe(found) : target;
        return (
          <Group key={target} gap={0} wrap="nowrap" my={-4}>
            <Text flex={1} truncate>
              {name}
            </Text>
            {index > 0 && (
              <IconButton
                label={t("Move {{name}} to the left", { name })}
                icon={IconArrowLeft}
                onClick={() => set(moved(targets, target, -1))}
              />
            )}
            <IconButton
              label={t("Remove the link to {{name}}", { name })}
              icon={IconUnlink}
              onClick={() => set(targets.filter((each) => each !== target))}
            />
          </Group>
        );
      })}
      <Group gap="xs" grow>
        <Select
          key={targets.length}
          aria-label={t("Add a link to")}
          placeholder={t("Add a link to…")}
          searchable
          limit={200}
          value={null}
          data={choices(
            body.elements.filter(
              (each) => each !== element && each.type !== "begin" && !targets.includes(each.id),
            ),
          )}
          onChange={(target) => target && set([...targets, target])}
        />
        {(isStep(element) || element.type === "join" || element.type === "merge") && (
          <Select
            aria-label={t("Loop back to")}
            placeholder={t("Loop back to…")}
            searchable
            limit={200}
            value={null}
            data={choices(earlier(body, element.id).filter((each) => isStep(each) || each.type === "split"))}
            onChange={(target) => target && apply(loopBack(body, element.id, target))}
          />
        )}
      </Group>
    </Section>
  );
}
