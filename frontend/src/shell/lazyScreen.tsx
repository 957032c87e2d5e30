import { type ComponentType, useEffect, useState } from "react";
import { Loading } from "@/ui/Empty";

type Preloadable = { preload: () => Promise<unknown> };

/**
 * A screen whose code loads when it is first needed. React's own `lazy` suspends, and React then keeps the
 * spinner up for 300 ms however soon the code is there: once for a page, and again for the editor in it.
 */
export function lazyScreen<Props extends object>(
  load: () => Promise<{ default: ComponentType<Props> }>,
): ComponentType<Props> & Preloadable {
  let Loaded: ComponentType<Props> | undefined;
  async function preload() {
    Loaded = (await load()).default;
  }
  function Screen(props: Props) {
    const [outcome, setOutcome] = useState<{ failure?: unknown }>();
    const waiting = !Loaded;
    useEffect(() => {
      if (!waiting) return;
      preload().then(
        () => setOutcome({}),
        (failure) => setOutcome({ failure }),
      );
    }, [waiting]);
    if (outcome?.failure) throw outcome.failure;
    return Loaded ? <Loaded {...props} /> : <Loading />;
  }
  return Object.assign(Screen, { preload });
}

/** Fetches a screen's code ahead of its use. A failure shows only once the screen is opened. */
export function preload(screen: object | undefined): void {
  (screen as Partial<Preloadable> | undefined)?.preload?.().catch(() => undefined);
}
