import { Text } from "@mantine/core";
import { IconAlertTriangle, IconCircleX, IconInfoCircle } from "@tabler/icons-react";
import { t } from "i18next";
import type { Finding } from "@/api/types";
import { told } from "@/locales";
import classes from "./ui.module.css";

const SEVERITIES = {
  error: { Icon: IconCircleX, label: t("Error") },
  warning: { Icon: IconAlertTriangle, label: t("Warning") },
  info: { Icon: IconInfoCircle, label: t("Note") },
};
const RANKS = Object.keys(SEVERITIES);

export function SeverityIcon({ severity, size = 15 }: { severity: Finding["severity"]; size?: number }) {
  const { Icon, label } = SEVERITIES[severity];
  return <Icon size={size} role="img" aria-label={label} data-tone={severity} color="var(--tone)" />;
}

/** Gravest first. */
export function bySeverity(findings: Finding[]): Finding[] {
  return findings.toSorted((a, b) => RANKS.indexOf(a.severity) - RANKS.indexOf(b.severity));
}

interface Props {
  findings: Finding[];
  onSelect?: (finding: Finding) => void;
  /** Leave out the place, where the list stands at that place. */
  inPlace?: boolean;
}

export function Findings({ findings, onSelect, inPlace }: Props) {
  const Row = onSelect ? "button" : "div";
  if (findings.length === 0) return null;
  return (
    <ul className={classes.findings} aria-label={t("Findings")}>
      {bySeverity(findings).map((finding, index) => (
        <li key={index}>
          <Row
            className={classes.finding}
            {...(onSelect && { type: "button" as const, onClick: () => onSelect(finding) })}
          >
            <SeverityIcon severity={finding.severity} />
            <span>
              {!inPlace && finding.where && (
                <Text span fw={600}>
                  {finding.where.includes(" ") ? told(finding.where) : finding.where}:{" "}
                </Text>
              )}
              {told(finding.message)}{" "}
              <Text span size="xs" c="dimmed">
                {finding.code}
              </Text>
            </span>
          </Row>
        </li>
      ))}
    </ul>
  );
}
