import { Button } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { IconBell, IconVolume, IconVolumeOff } from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect } from "react";
import { Link } from "react-router";
import { useServerLost, useTopic } from "@/live";
import { told } from "@/locales";
import { useCan } from "@/shell";
import { formatTime, IconButton } from "@/ui";
import classes from "./alarms.module.css";
import { acknowledge, act, needsAcknowledging, Priority, STATES, useSummary } from "./model";

const HORN_EVERY_MS = 3000;

function useHorn(sounding: boolean) {
  useEffect(() => {
    if (!sounding) return;
    const audio = new AudioContext();
    function beep() {
      audio.resume(); // Browsers allow sound only after the first click or key.
      if (audio.state !== "running") return;
      const tone = new OscillatorNode(audio, { frequency: 880 });
      tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
      tone.start();
      tone.stop(audio.currentTime + 0.25);
    }
    beep();
    const timer = setInterval(beep, HORN_EVERY_MS);
    return () => {
      clearInterval(timer);
      audio.close();
    };
  }, [sounding]);
}

/** On every screen: the top alarm and the count. Silencing stops the horn here and acknowledges nothing. */
export function Banner() {
  const summary = useSummary();
  const journal = useTopic<{ problem?: string }>("journal").data?.problem;
  const lost = useServerLost();
  const operates = useCan()("alarms.acknowledge");
  const [horn, setHorn] = useLocalStorage({ key: "phaseline.horn", defaultValue: false });
  const [silenced, setSilenced] = useLocalStorage({ key: "phaseline.silenced", defaultValue: "" });
  const sounding = horn && Boolean(summary?.latest) && (summary?.latest ?? "") > silenced;
  useHorn(sounding);
  const top = journal ? null : summary?.top;
  return (
    <section className={classes.banner} aria-label={t("Alarms")}>
      {journal && <Priority level={1} state="unacknowledged" />}
      {top && <Priority level={top.level} state={top.state} />}
      <span className={classes.message} aria-live="assertive">
        {journal && (
          <b>
            {t("The journal cannot be written. Edits and starts are refused; Hold, Stop and Abort work.")}
          </b>
        )}
        {top && (
          <>
            <b>{told(top.message)}</b>
            {[...new Set([top.source, top.run_name, formatTime(top.raised_at), STATES[top.state]])]
              .filter(Boolean)
              .join(" · ")}
          </>
        )}
        {!journal && !top && (lost || !summary ? t("Alarms are not known") : t("No alarms"))}
      </span>
      {sounding && (
        <Button variant="default" onClick={() => setSilenced(summary?.latest ?? "")}>
          {t("Silence")}
        </Button>
      )}
      {top && operates && needsAcknowledging(top) && (
        <Button variant="default" disabled={lost} onClick={() => act(acknowledge([top]))}>
          {t("Acknowledge")}
        </Button>
      )}
      {summary && summary.count + summary.set_aside > 0 && (
        <Button variant="subtle" component={Link} to="/alarms" leftSection={<IconBell size={15} />}>
          {[
            t("{{count}} alarms", { count: summary.count, defaultValue_one: "1 alarm" }),
            summary.unacknowledged && t("{{count}} unacknowledged", { count: summary.unacknowledged }),
            summary.set_aside && t("{{count}} set aside", { count: summary.set_aside }),
          ]
            .filter(Boolean)
            .join(", ")}
        </Button>
      )}
      <IconButton
        label={t("Horn at this station")}
        aria-pressed={horn}
        icon={horn ? IconVolume : IconVolumeOff}
        onClick={() => setHorn(!horn)}
      />
    </section>
  );
}
