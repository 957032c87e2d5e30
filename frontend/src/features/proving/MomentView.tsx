import { Suspense, useMemo } from "react";
import { StandIn } from "@/live";
import { NO_RUN, WaitStrip } from "@/runs";
import { kindScreens, type LiveProps } from "@/shell";
import { Loading } from "@/ui";
import type { Moment } from "./model";
import classes from "./proving.module.css";

const nothing = async () => false;

/** The kind's own live screen, on values that are not the plant's. Without `send` it takes no commands. */
export function MomentView({ moment, send }: { moment: Moment; send?: LiveProps<unknown>["send"] }) {
  const { document } = moment.spec;
  const screens = kindScreens(document.kind);
  const run = useMemo(
    () => ({ ...moment.run, id: NO_RUN, name: document.name }),
    [moment.run, document.name],
  );
  const can = (command: string) => send !== undefined && run.allowed.includes(command);
  const Live = screens?.Live;
  return (
    <StandIn value={moment}>
      <div className={classes.moment}>
        <Suspense fallback={<Loading />}>
          {Live && (
            <Live
              run={run}
              spec={moment.spec}
              view={run.view}
              send={send ?? nothing}
              can={can}
              stale={false}
            />
          )}
        </Suspense>
        {!screens?.ownWaits && <WaitStrip run={run} />}
      </div>
    </StandIn>
  );
}
