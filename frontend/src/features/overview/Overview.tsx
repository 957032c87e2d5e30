/** What runs, what waits and for what, and what needs the user. */
import { t } from "i18next";
import { useTopic } from "@/live";
import type { RunSummary } from "@/runs";
import { Loaded, Page } from "@/ui";
import { Controllers } from "./Controllers";
import { useFirstSteps } from "./firstSteps";
import { Guide } from "./Guide";
import { NeedsYou } from "./NeedsYou";
import { isUnderWay } from "./needs";
import classes from "./overview.module.css";
import { UnderWay } from "./UnderWay";
import { UnitTiles } from "./UnitTiles";

export default function Overview() {
  const topic = useTopic<Record<string, RunSummary>>("runs");
  const fresh = useFirstSteps() !== null;
  return (
    <Page title={t("Overview")}>
      <Loaded query={topic}>
        {(data) => {
          const runs = Object.values(data);
          const underWay = runs.filter(isUnderWay);
          return (
            <div className={classes.columns}>
              <div className={classes.side}>
                <NeedsYou runs={runs} />
                <Controllers />
              </div>
              <div className={classes.main}>
                <Guide />
                {(!fresh || underWay.length > 0) && <UnderWay runs={underWay} />}
                <UnitTiles runs={runs} />
              </div>
            </div>
          );
        }}
      </Loaded>
    </Page>
  );
}
