export { Attention } from "./Attention";
export { commandLabel, STANDARD } from "./commands";
export { DeployDialog } from "./DeployDialog";
export type { Run, RunSummary, RunTab } from "./model";
export { giveCommand, NO_RUN, setRehearsal, setSigner } from "./send";
export { WaitStrip, Waits } from "./Waits";
