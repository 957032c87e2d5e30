export { Attention } from "./Attention";
export { commandLabel } from "./commands";
export { DeployDialog } from "./DeployDialog";
export type { Run, RunSummary, RunTab } from "./model";
export { giveCommand, setSigner } from "./send";
export { Waits } from "./Waits";
