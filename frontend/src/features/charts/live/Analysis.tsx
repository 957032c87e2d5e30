import { Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { ReadingValue } from "@/ui";
import classes from "../charts.module.css";
import type { Analysis, Criterion } from "../model/types";
import { toReading } from "./view";

function Criteria({ title, criteria }: { title: string; criteria: Criterion[] }) {
  return (
    <div>
      <Text c="dimmed">{title}</Text>
      <ul className={classes.criteria} aria-label={title}>
        {criteria.map((each) => (
          <li key={each.text}>
            <b>
              <code>{each.text}</code>
            </b>
            {each.name && (
              <span>
                {each.name !== each.text && `${each.name} = `}
                <ReadingValue reading={toReading(each)} unit={each.unit} />
              </span>
            )}
            <small title={each.address}>
              {[
                each.comment,
                each.tag !== each.name && each.tag,
                each.address.replace(/^nsu=.*;s=/, "") !== each.tag && each.address,
              ]
                .filter(Boolean)
                .join(" · ")}
            </small>
          </li>
        ))}
      </ul>
    </div>
  );
}

/** What keeps a step's transitions FALSE and, unless `brief`, its outputs off. */
export function AnalysisView({ analysis, brief }: { analysis: Analysis; brief?: boolean }) {
  return (
    <Stack gap="xs">
      {analysis.transitions.map(({ id, holds, missing, criteria, ...each }) => {
        const name = `${each.name} ${each.title}`.trim();
        return (
          <div key={id}>
            {holds ? (
              <Text>{t("{{name}}: its condition is TRUE.", { name })}</Text>
            ) : (
              <Criteria title={t("{{name}} waits for", { name })} criteria={criteria} />
            )}
            {missing.length > 0 && (
              <Text c="dimmed">
                {t("The other lanes have not reached {{steps}}.", { steps: missing.join(", ") })}
              </Text>
            )}
          </div>
        );
      })}
      {analysis.interlock.length > 0 && (
        <Criteria title={t("The interlock waits for")} criteria={analysis.interlock} />
      )}
      {!brief &&
        analysis.assignments.map((each, index) => (
          <Criteria
            key={index}
            title={t("{{name}} is off for want of", { name: each.target })}
            criteria={each.criteria}
          />
        ))}
      {analysis.cut && <Text c="dimmed">{t("The list is cut at the limit in the chart's settings.")}</Text>}
    </Stack>
  );
}
