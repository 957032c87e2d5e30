import { Anchor, Button, CloseButton, Text } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { IconCheck } from "@tabler/icons-react";
import { t } from "i18next";
import { Link, useLocation } from "react-router";
import { ROLES } from "@/features/accounts/model";
import { Mark, Panel } from "@/ui";
import { type Step, useFirstSteps } from "./firstSteps";
import classes from "./overview.module.css";

const forWhom = (step: Step) => t("For the role {{role}}", { role: ROLES[step.role] });

export function Guide() {
  const guide = useFirstSteps();
  if (!guide) return null;
  return (
    <Panel title={t("First steps")} padded={false}>
      <ol className={classes.steps}>
        {guide.steps.map((step) => (
          <li key={step.key} aria-current={step === guide.next ? "step" : undefined} data-open={step.open}>
            <span className={classes.number}>
              {step.done ? <IconCheck size={14} role="img" aria-label={t("Done")} /> : step.number}
            </span>
            <div>
              <b>{step.title}</b>
              {!step.done && <Text c="dimmed">{step.how}</Text>}
            </div>
            {step.open && step.mine ? (
              <Button component={Link} to={step.to} variant={step === guide.next ? undefined : "default"}>
                {t("Go there")}
              </Button>
            ) : (
              !step.done && !step.mine && <Mark>{forWhom(step)}</Mark>
            )}
          </li>
        ))}
      </ol>
      <Text c="dimmed" p="sm">
        {t(
          "This guide ends with the first batch or sequence that runs. An engineer can also import a whole plant under Configuration.",
        )}
      </Text>
    </Panel>
  );
}

/** On the other screens, so that each step leads to the next. */
export function NextStep() {
  const guide = useFirstSteps();
  const { pathname } = useLocation();
  const [hidden, hide] = useLocalStorage({ key: "phaseline.first-steps-hidden", defaultValue: false });
  if (!guide || hidden || pathname === "/") return null;
  const { next, steps } = guide;
  const there = `${pathname}/`.startsWith(`${next.to.split("?")[0]}/`);
  return (
    <section className={classes.next} aria-label={t("First steps")}>
      <Anchor component={Link} to="/" underline="always">
        {t("Step {{number}} of {{total}}", { number: next.number, total: steps.length })}
      </Anchor>
      <span aria-live="polite">
        <b>{next.title}.</b> {next.how}
      </span>
      {!next.mine && <Mark>{forWhom(next)}</Mark>}
      {next.mine && !there && (
        <Button component={Link} to={next.to} variant="default">
          {t("Go there")}
        </Button>
      )}
      <CloseButton aria-label={t("Show the first steps on the overview only")} onClick={() => hide(true)} />
    </section>
  );
}
