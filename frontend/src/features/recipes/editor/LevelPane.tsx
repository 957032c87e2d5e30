import { NativeSelect, Stack, Text, Title } from "@mantine/core";
import { t } from "i18next";
import { Facts } from "@/ui";
import { emptyProcedure, isBlank } from "../model/create";
import { instanceAround } from "../model/levels";
import type { Recipe } from "../model/types";
import { kindOf, labelOf, options } from "../words";
import { useEditing } from "./editing";
import { LongText, UnitSelect } from "./fields";

const USES = {
  master: t("Master recipe"),
  "unit-procedure": t("Template for a unit procedure"),
  operation: t("Template for an operation"),
};
const FORMS = { chart: t("Procedure function chart"), matrix: t("Matrix") };

/** What is shown while no element is selected: the recipe itself, or the block that is open. */
export function LevelPane() {
  const { recipe, level, readOnly, fixed, change, setBody } = useEditing();
  const { block, body } = level;
  const template = instanceAround(level)?.block?.template;
  return (
    <Stack gap="sm">
      <Title order={2} size="h3">
        {block ? `${kindOf(block)} ${labelOf(block)}` : t("Recipe")}
      </Title>
      {block ? (
        <Facts
          rows={[
            [t("Unit"), level.unit],
            [t("Template"), template],
            [t("Description"), block.description],
          ]}
        />
      ) : (
        <>
          <LongText
            label={t("Description")}
            readOnly={readOnly}
            value={recipe.description}
            onChange={(description) => change({ ...recipe, description }, "description")}
          />
          <NativeSelect
            label={t("Use")}
            disabled={readOnly}
            data={options(USES)}
            value={recipe.level}
            onChange={(event) => change({ ...recipe, level: event.currentTarget.value as Recipe["level"] })}
          />
          <UnitSelect
            description={t("For the steps that name none.")}
            readOnly={readOnly}
            value={recipe.unit}
            onChange={(unit) => change({ ...recipe, unit })}
          />
        </>
      )}
      <NativeSelect
        label={t("Written as")}
        description={!fixed && t("It can change until the first step is inserted.")}
        disabled={fixed || !isBlank(body)}
        data={options(FORMS)}
        value={body.matrix ? "matrix" : "chart"}
        onChange={(event) =>
          setBody({
            ...emptyProcedure(event.currentTarget.value as keyof typeof FORMS),
            parameters: body.parameters,
            reports: body.reports,
          })
        }
      />
      <Text c="dimmed">
        {fixed || body.matrix
          ? t("Select a step to see its values.")
          : t("Insert steps from the toolbar, or with the plus on a line. Select one to set its values.")}
      </Text>
    </Stack>
  );
}
